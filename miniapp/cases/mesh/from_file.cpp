// Joins what a file says about its mesh with the request, and reads this rank's span of it.
#include "cases/mesh/input.hpp"

#include "cases/common/neutrino_bins.hpp"
#include "cases/common/units.hpp"
#include "cases/mesh/memory.hpp"
#include "cases/mesh/mesh_case.hpp"
#include "cases/mesh/metric_names.hpp"
#include "options/destinations.hpp"

namespace miniapp {
namespace {

moda::io::MeshRequest mesh_request_of(Request const& request)
{
  return {{request.dataset, request.companions(), request.has_bins},
          request.edges,
          request.coordinates,
          request.spacing,
          request.mirror_axes};
}

/// Reads a span of one bin of a variable. It throws if `convert` finds a fault in a leaf, or
/// anywhere if there are no `roles`.
template <class Real, class Convert>
void read_span(MeshInput const& input, std::string const& variable, Index bin, Span span,
               Convert const& convert, Array<std::uint8_t> const& roles, Array<Real> const& values)
{
  moda::io::StoredMesh const& file = input.file.value();
  auto const read = file.open(variable, bin);
  auto const roles_on_host = on_host(roles);
  BadValues bad;
  std::vector<Real> converted;
  input.layout.for_each_piece(span, [&](std::size_t piece, Span slabs, Index start) {
    if (slabs.count == 0) {
      return;
    }
    read(piece, slabs.first, slabs.count, [&](Index first, double const* stored, Index count) {
      converted.resize(count);
      for (Index n = 0; n < count; ++n) {
        Index const place = start + first + n;
        auto const place_text = [&] { return input.layout.place_text(span.first + place); };
        bool const counts = roles.size() == 0 || is_leaf(roles_on_host(place));
        double const value =
            counts ? bad.converted(stored[n], convert, place_text) : convert(stored[n]).value;
        converted[n] = static_cast<Real>(value);
      }
      Kokkos::deep_copy(Array<Real>(values.data() + start + first, count),
                        Kokkos::View<Real*, Kokkos::HostSpace>(converted.data(), count));
    });
  });
  bool const is_whole = span.count == input.layout.size();
  bad.require_none(
      concat(is_whole ? "" : "one rank's part of ", variable, " in ", file.sources.front()));
}

} // namespace

bool names_a_mesh(Request const& request)
{
  moda::io::InputFile const file(request.input);
  moda::io::MeshRequest const wanted = mesh_request_of(request);
  if (!request.metric.empty() || holds_mesh(file, wanted)) {
    return true;
  }
  if (request.periodic_axes.empty() && request.mirror_high_axes.empty()) {
    return false;
  }
  // A closed high face lies before any ghost zones, and only a mesh can leave those out.
  std::vector<double> const margin = find_grid(file, wanted).margin;
  return std::any_of(margin.begin(), margin.end(), [](double cells) { return cells > 0; });
}

MeshInput open_mesh_file(Request const& request, Description& description, Warnings& warnings)
{
  MeshInput input;
  moda::io::StoredMesh const& stored =
      input.file.emplace(find_mesh(moda::io::InputFile(request.input), mesh_request_of(request)));
  description.sources = stored.sources;
  require_safe_outputs({request.output, request.json}, description.sources);
  require_ye(request, !request.ye_dataset.empty());
  for (std::string const& warning : stored.warnings) {
    warnings.add(warning);
  }

  description.dataset = stored.variable;
  description.format = stored.format;
  description.choose_precision(request, stored.single_precision);
  choose_units_of_grid(request, stored.length_unit, stored.value_unit, description, warnings);
  if (request.has_bins) {
    description.set_bins(request, stored.bins);
  }

  MeshLayout& layout = input.layout;
  layout = {stored.geometry, stored.pieces, stored.axes};
  layout.set_boundaries(request);
  bool const is_bare = stored.format == "HDF5" || stored.format == "NumPy";
  input.metric =
      metric_variables(request.metric, layout, !is_bare || !request.coordinates.empty(), warnings);
  input.has_mask = !request.escape_mask.empty();
  require_room_for_mesh(request, description, mesh_size(input));
  return input;
}

template <class Real>
void read_mask(Request const& request, MeshInput const& input, Span span, Array<Real> const& mask)
{
  read_span(input, request.escape_mask, 0, span, to_flag, {}, mask);
}

template <class Real>
void read_unchecked(MeshInput const& input, std::string const& variable, Span span,
                    Array<Real> const& values)
{
  auto const as_it_is = [](double value) { return Converted{value, nullptr}; };
  read_span(input, variable, 0, span, as_it_is, {}, values);
}

template <class Real>
void read_opacity(Request const& request, Description const& description, MeshInput const& input,
                  MeshFields<Real> const& fields)
{
  auto const to_opacity = to_opacity_of<Real>(request, description.quantity, description.scale,
                                              input.file.value().missing_mark);
  for (int bin = 0; bin < (request.has_bins ? description.bins : 1); ++bin) {
    read_span(input, description.dataset, bin, fields.span, to_opacity, fields.roles,
              flat_bin(fields.kappa, bin));
  }
  if (request.neutrinos.empty()) {
    return;
  }
  Array<Real> ye;
  if (!request.ye_dataset.empty()) {
    ye = make_view<Array<Real>>("moda::app::ye", fields.span.count);
    read_span(input, request.ye_dataset, 0, fields.span, to_ye(request), fields.roles, ye);
  }
  make_neutrino_bins(request, ye.data(), fields.kappa.data(), fields.span.count);
}

template void read_mask(Request const&, MeshInput const&, Span, Array<float> const&);
template void read_mask(Request const&, MeshInput const&, Span, Array<double> const&);
template void read_unchecked(MeshInput const&, std::string const&, Span, Array<float> const&);
template void read_unchecked(MeshInput const&, std::string const&, Span, Array<double> const&);
template void read_opacity(Request const&, Description const&, MeshInput const&,
                           MeshFields<float> const&);
template void read_opacity(Request const&, Description const&, MeshInput const&,
                           MeshFields<double> const&);

} // namespace miniapp
