// Reduces the fields of each bin over the leaves and the ranks.
#include "cases/mesh/summary.hpp"

#include "cases/common/neutrinosphere.hpp"

namespace miniapp {
namespace {

using moda::Coordinate;

/// The largest value of all ranks in the leaves, or in those that escape.
template <class Real>
double largest_value(Array<Real> const& values, Array<std::uint8_t> const& roles,
                     bool only_escaping)
{
  Real largest = 0;
  Kokkos::parallel_reduce(
      "moda::app::largest", support::Range(0, values.size()),
      KOKKOS_LAMBDA(Index n, Real & most) {
        if (only_escaping ? escapes(roles(n)) : is_leaf(roles(n))) {
          most = support::max(values(n), most);
        }
      },
      Kokkos::Max<Real>(largest));
  return World::all().most<double>(std::max(largest, Real{0}));
}

/// What one axis contributes to the volume of a cell, with the images that its symmetry implies.
struct AxisMeasure {
  Coordinate coordinate;
  bool is_counted;
  /// The mesh's own ends. Mirrors cut the outermost cells of a vertex-centred mesh in half.
  double low, high;
  double copies;

  KOKKOS_FUNCTION double operator()(double from, double to) const
  {
    from = support::max(from, low);
    to = support::min(to, high);
    if (!is_counted) {
      return 1;
    }
    switch (coordinate) {
    case Coordinate::radius:
      return (to * to * to - from * from * from) / 3;
    case Coordinate::cylindrical_radius:
      return (to * to - from * from) / 2;
    case Coordinate::theta:
      return copies * (std::cos(from) - std::cos(to));
    default:
      return copies * (to - from);
    }
  }
};

AxisMeasure measure_of(MeshLayout const& layout, int axis)
{
  moda::MeshGeometry const& geometry = layout.geometry;
  std::vector<double> const& faces = geometry.faces[axis];
  Coordinate const coordinate = geometry.coordinates[axis];
  bool const is_absent = layout.root_cells(axis) == 1;
  bool const has_mirror = geometry.mirror[axis] || geometry.mirror_high[axis];
  bool const is_counted = !is_absent || !support::is_straight(coordinate);
  AxisMeasure measure{coordinate, is_counted, faces.front(), faces.back(), 1};
  if (geometry.vertex_centred && geometry.mirror[axis]) {
    measure.low = (faces[0] + faces[1]) / 2;
  }
  if (geometry.vertex_centred && geometry.mirror_high[axis]) {
    measure.high = (faces[faces.size() - 2] + faces.back()) / 2;
  }

  // A closed wedge repeats until it fills its angle.
  bool const repeats = is_absent || has_mirror || geometry.periodic[axis];
  if (coordinate == Coordinate::phi && repeats) {
    measure.copies = 2 * pi / measure(faces.front(), faces.back());
  } else if (coordinate == Coordinate::theta && is_absent) {
    measure.copies = 2 / measure(faces.front(), faces.back());
  } else if (has_mirror) {
    measure.copies = 2;
  }
  return measure;
}

template <class Real>
double neutrinosphere_radius(MeshLayout const& layout, MeshFields<Real> const& fields, int bin)
{
  CellBounds const cell_at(layout);
  AxisMeasure const first = measure_of(layout, 0);
  AxisMeasure const second = measure_of(layout, 1);
  AxisMeasure const third = measure_of(layout, 2);
  double volume = 0;
  Kokkos::parallel_reduce(
      "moda::app::trapped_volume", support::Range(0, fields.span.count),
      KOKKOS_LAMBDA(Index n, double& sum) {
        if (is_leaf(fields.roles(n)) && fields.tau(bin, n) > neutrinosphere_depth) {
          support::Bounds<double> const cell = cell_at(fields.span.first + n);
          sum += first(cell.low.x, cell.high.x) * second(cell.low.y, cell.high.y) *
                 third(cell.low.z, cell.high.z);
        }
      },
      volume);
  int const dim = int{first.is_counted} + int{second.is_counted} + int{third.is_counted};
  return radius_of_ball(World::all().sum(volume), dim);
}

/// The least extent of the mesh along an axis that measures a length.
double narrowest_side(MeshLayout const& layout)
{
  double narrowest = support::infinity<double>;
  for (int axis = 0; axis < 3; ++axis) {
    if (layout.root_cells(axis) > 1 && !support::is_angle(layout.geometry.coordinates[axis])) {
      std::vector<double> const& faces = layout.geometry.faces[axis];
      narrowest = std::min(narrowest, faces.back() - faces.front());
    }
  }
  return std::isfinite(narrowest) ? narrowest : 0;
}

} // namespace

template <class Real>
std::uint64_t checksum_of(MeshFields<Real> const& fields, Index size, int first_bin)
{
  std::uint64_t checksum = 0;
  for (int bin = 0; bin < fields.tau.extent_int(0); ++bin) {
    Array<Real> const tau = flat_bin(fields.tau, bin);
    Index const before = (first_bin + bin) * size + fields.span.first;
    std::uint64_t of_bin = 0;
    Kokkos::parallel_reduce(
        "moda::app::checksum", support::Range(0, fields.span.count),
        KOKKOS_LAMBDA(Index n, std::uint64_t & sum) { sum += checksum_term(tau(n), before + n); },
        of_bin);
    checksum += of_bin;
  }
  return checksum;
}

template <class Real>
Summary summarise_mesh(Request const& request, MeshInput const& input,
                       MeshFields<Real> const& fields)
{
  double const tau_boundary = request.options.tau_boundary;
  Summary summary;
  summary.checksum = World::all().sum(checksum_of(fields, input.layout.size(), 0));
  for (int bin = 0; bin < fields.tau.extent_int(0); ++bin) {
    Array<Real> const kappa = flat_bin(fields.kappa, bin);
    double const deepest = largest_value(flat_bin(fields.tau, bin), fields.roles, false);
    summary.deepest = std::max(summary.deepest, deepest);
    if (largest_value(kappa, fields.roles, false) > 0) {
      summary.has_matter = true;
    }
    if (has_neutrinosphere(request)) {
      summary.neutrinospheres.push_back(neutrinosphere_radius(input.layout, fields, bin));
    }
    if (input.file) {
      double const edges =
          largest_value(kappa, fields.roles, true) * narrowest_side(input.layout) / 2;
      summary.note_depth_of_edges(edges, deepest, tau_boundary);
    }
  }
  // The exact depth holds only within the model's own sphere of escape cells.
  if (input.model && input.model->has(ProblemInfo::exact_depth) && input.has_mask) {
    summary.errors = errors_against_model(input, tau_boundary, fields);
  }
  return summary;
}

template std::uint64_t checksum_of(MeshFields<float> const&, Index, int);
template std::uint64_t checksum_of(MeshFields<double> const&, Index, int);
template Summary summarise_mesh(Request const&, MeshInput const&, MeshFields<float> const&);
template Summary summarise_mesh(Request const&, MeshInput const&, MeshFields<double> const&);

} // namespace miniapp
