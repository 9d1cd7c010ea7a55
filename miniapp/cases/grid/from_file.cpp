// Joins what a file says about its grid with the request, and reads this rank's block of it.
#include "cases/grid/input.hpp"

#include "cases/common/neutrino_bins.hpp"
#include "cases/common/read_field.hpp"
#include "cases/common/units.hpp"
#include "options/destinations.hpp"

#include <moda/io/stored_grid.hpp>
#include <moda/support/shape.hpp>

namespace miniapp {
namespace {

using moda::io::Dataset;
using moda::io::InputFile;
using moda::io::StoredGrid;
using support::squeezed;

/// A link or a virtual dataset keeps its values in other files, which no output may overwrite.
void note_sources(Request const& request, InputFile const& file, Dataset const& grid,
                  Description& description, Warnings& warnings)
{
  std::set<std::string> sources{request.input};
  std::vector<Dataset> datasets{grid};
  for (std::string const& name : request.companions()) {
    for (std::string const& warning : file.warnings(datasets.emplace_back(file.dataset(name)))) {
      warnings.add(warning);
    }
  }
  for (Dataset const& dataset : datasets) {
    std::vector<std::string> const own = file.sources(dataset);
    sources.insert(own.begin(), own.end());
  }
  description.sources.assign(sources.begin(), sources.end());
  require_safe_outputs({request.output, request.json}, description.sources);
}

/// A user who gives the spacing has the last word on what the file only seems to be.
void heed_objection(StoredGrid const& stored, Request const& request, Warnings& warnings)
{
  if (stored.objection.empty()) {
    return;
  }
  std::string const doubt =
      concat(stored.dataset.path, " in ", request.input,
             " does not seem to be a uniform Cartesian grid: ", stored.objection);
  require(
      !request.spacing.empty(), doubt,
      ". Describe its cells with --edges and --coordinates, or give --spacing to solve it as one");
  warnings.add(doubt + ". It is solved as one, with the --spacing that was given");
}

void set_spacing(GridLayout& layout, StoredGrid const& stored, Request const& request,
                 Warnings& warnings)
{
  std::vector<double> values = request.spacing;
  std::string source = "--spacing";
  if (values.empty()) {
    values = stored.spacing;
    source = "the spacing stored in " + request.input;
  }
  if (values.empty()) {
    warnings.add("no cell width was found in " + request.input +
                 ", so it is taken as 1; set it with --spacing");
    values = {1};
  }
  layout.spacing = layout.per_axis(values);
  require(!layout.spacing.empty(), source, " has ", values.size(), " values, but the grid ",
          tuple_text(layout.shape), " takes 1 or ", layout.shape.size(), " in --spacing");
  for (int const axis : layout.long_axes()) {
    require(layout.spacing[axis] > 0 && std::isfinite(layout.spacing[axis]), source, ", ",
            tuple_text(values), ", is not positive and finite; set it with --spacing");
  }
  if (request.spacing.empty()) { // The file's corner is in the units of its own spacing.
    layout.corner = layout.per_axis(stored.corner);
  }
  layout.corner.resize(layout.shape.size(), 0);
}

/// Moves the mirrors to where the file has its planes of symmetry.
void place_mirrors(GridLayout& layout, StoredGrid const& stored, Request const& request,
                   Warnings& warnings)
{
  std::vector<double> planes = layout.per_axis(stored.mirror_planes);
  planes.resize(layout.shape.size(), 0);
  std::vector<int> unmirrored;
  for (int const axis : layout.long_axes()) {
    // The images of the ghost cells must lie within the grid.
    bool const has_plane = planes[axis] > 0 && 2 * std::floor(planes[axis]) + 2 <=
                                                   static_cast<double>(layout.shape[axis]);
    if (layout.mirror[axis] == 0 && has_plane && stored.format == "Carpet") {
      unmirrored.push_back(axis);
    }
    if (layout.mirror[axis] == 0 || planes[axis] == 0) {
      continue;
    }
    if (has_plane) {
      layout.mirror_plane[axis] = planes[axis];
    } else {
      warnings.add(concat("the coordinates in ", request.input,
                          " show no plane of symmetry at the low end of axis ", axis,
                          "; --mirror puts one at its face all the same"));
    }
  }
  if (!unmirrored.empty()) {
    warnings.add(concat("the grid in ", request.input,
                        " starts at the coordinate 0; if the run had "
                        "planes of symmetry there, give --mirror ",
                        join(unmirrored, ",")));
  }
}

/// Ghost zones around the domain hold no matter of its own, so they escape with its outer layer.
void widen_layer_by_margin(GridLayout& layout, StoredGrid const& stored)
{
  std::vector<double> const margin = layout.per_axis(stored.margin);
  for (std::size_t axis = 0; axis < margin.size(); ++axis) {
    if (margin[axis] > 0 && margin[axis] < static_cast<double>(layout.shape[axis])) {
      layout.escape_layer[axis] += static_cast<Index>(margin[axis]);
    }
  }
}

EscapeLayer default_escape_layer(Request const& request)
{
  if (!request.escape_mask.empty()) {
    return {0, false};
  }
  if (request.options.paper) {
    return {8, true}; // The paper takes 8 % of the box.
  }
  return {1, false};
}

/// Puts values that count from `first`, in C order within the region, into their cells.
template <class T>
void scatter_piece(Array<T> const& piece, Index first, Region region, Field<T> const& field)
{
  Kokkos::parallel_for(
      "moda::app::scatter_piece", support::Range(0, piece.size()), KOKKOS_LAMBDA(Index i) {
        at(field, region.first + unflatten(region.size, first + i)) = piece(i);
      });
}

template <class T, class Convert>
void read_block(InputFile const& file, Dataset const& dataset, moda::io::Part const& part,
                GridBlock const& block, Field<T> const& field, Convert const& convert)
{
  read_field<T>(file, dataset, part, convert, [&](Index first, Array<T> const& piece) {
    scatter_piece(piece, first, block.own_cells(), field);
  });
}

/// Reads a dataset that has one value for each cell of the grid. `what` names it in messages.
template <class T, class Convert>
void read_companion(GridInput const& input, std::string const& name, char const* what,
                    GridBlock const& block, Field<T> const& field, Convert const& convert)
{
  InputFile const& file = input.file.value();
  Dataset const dataset = file.dataset(name);
  require(squeezed(dataset.shape) == squeezed(input.layout.shape), what, ' ', dataset.path,
          " has shape ", tuple_text(dataset.shape), ", but the grid has ",
          tuple_text(input.layout.shape));
  read_block(file, dataset, part_of(dataset.shape, input.layout.in_dataset(block.own)), block,
             field, convert);
}

} // namespace

GridInput open_grid_file(Request const& request, Description& description, Warnings& warnings)
{
  GridInput input;
  InputFile const& file = input.file.emplace(request.input);
  StoredGrid const stored =
      find_grid(file, {request.dataset, request.companions(), request.has_bins});
  Dataset const& dataset = stored.dataset;
  note_sources(request, file, dataset, description, warnings);
  require_ye(request, !request.ye_dataset.empty());
  heed_objection(stored, request, warnings);
  for (std::string const& warning : stored.warnings) {
    warnings.add(warning);
  }

  description.dataset = dataset.path;
  description.format = stored.format;
  description.piece = stored.piece;
  description.choose_precision(request, dataset.single_precision);
  choose_units_of_grid(request, stored.length_unit, stored.value_unit, description, warnings);

  GridLayout& layout = input.layout;
  layout.shape = dataset.shape;
  if (request.has_bins) {
    description.set_bins(request, dataset.shape.front());
    layout.shape.erase(layout.shape.begin());
  }
  set_spacing(layout, stored, request, warnings);
  layout.set_boundaries(request, default_escape_layer(request));
  place_mirrors(layout, stored, request, warnings);
  if (!request.escape_layer) {
    widen_layer_by_margin(layout, stored);
  }
  input.missing_mark = stored.missing_mark;
  input.has_mask = !request.escape_mask.empty();
  return input;
}

template <class Real>
void read_grid_file(Request const& request, Description const& description, GridInput const& input,
                    GridFields<Real>& fields)
{
  GridBlock& block = fields.block;
  if (input.has_mask) {
    block.make_mask();
    read_companion(input, request.escape_mask, "the escape mask", block, block.mask, to_flag);
  }

  InputFile const& file = input.file.value();
  Dataset const dataset = file.dataset(description.dataset);
  moda::io::Part const cells = part_of(input.layout.shape, input.layout.in_dataset(block.own));
  auto const to_opacity =
      to_opacity_of<Real>(request, description.quantity, description.scale, input.missing_mark);
  if (request.has_bins) {
    for (int bin = 0; bin < description.bins; ++bin) {
      read_block(file, dataset, with_bins(cells, bin, 1), block, bin_of(fields.kappa, bin),
                 to_opacity);
    }
  } else {
    read_block(file, dataset, cells, block, bin_of(fields.kappa, 0), to_opacity);
  }

  if (!request.neutrinos.empty()) {
    Field<Real> ye;
    if (!request.ye_dataset.empty()) {
      ye = block.make_field<Real>("moda::app::ye");
      read_companion(input, request.ye_dataset, "the electron fraction", block, ye, to_ye(request));
    }
    make_neutrino_bins(request, ye.data(), fields.kappa.data(), volume(block.held_size()));
  }
}

template void read_grid_file(Request const&, Description const&, GridInput const&,
                             GridFields<float>&);
template void read_grid_file(Request const&, Description const&, GridInput const&,
                             GridFields<double>&);

} // namespace miniapp
