#include <moda/mesh/pages/space.hpp>

#include <moda/mesh/pages/page_table.hpp>

#include <map>

namespace moda::detail {
namespace {

Cell unit_along(Outline const& outline, int axis)
{
  PerAxis<int> unit{};
  unit[axis] = outline.has_axis(axis) ? 1 : 0;
  return AxisOrder{}.cell(unit);
}

RootAxis make_root_axis(ExecutionSpace const& space, Outline const& outline, int axis)
{
  std::vector<double> const& faces = outline.faces[axis];
  Index const cells = outline.root_cells(axis);
  // With this many, few buckets hold a face unless the cells differ greatly in width.
  Index const buckets = std::min<Index>(8 * cells, 1 << 16);
  double const buckets_per_length = static_cast<double>(buckets) / (faces.back() - faces.front());
  std::vector<int> cell_at_bucket;
  for (Index bucket = 0; bucket <= buckets; ++bucket) {
    double const end = faces.front() + static_cast<double>(bucket) / buckets_per_length;
    auto const above = std::upper_bound(faces.begin() + 1, faces.end() - 1, end);
    cell_at_bucket.push_back(static_cast<int>(above - faces.begin()) - 1);
  }

  double low = faces.front();
  double high = faces.back();
  if (outline.vertex_centred && !outline.periodic[axis]) {
    low = (faces[0] + faces[1]) / 2;
    high = (faces[cells - 1] + faces[cells]) / 2;
  }
  return {upload(space, "moda::mesh::root_faces", faces),
          upload(space, "moda::mesh::cell_at_bucket", cell_at_bucket),
          buckets_per_length,
          low,
          high,
          outline.wall_below[axis],
          outline.wall_above[axis],
          outline.periodic[axis],
          unit_along(outline, axis)};
}

Interval interval_between(double low, double high)
{
  double const centre = (low + high) / 2;
  return {centre, high - low, std::sin(centre), std::cos(centre)};
}

/// Whether an interval has these faces, up to the rounding of a code that works them out in single
/// precision.
bool lies_between(Interval const& interval, double low, double high)
{
  double const slack = 1e-4 * interval.width + 1e-6 * std::abs(interval.centre);
  return std::abs(interval.centre - (low + high) / 2) <= slack &&
         std::abs(interval.width - (high - low)) <= slack;
}

/// Makes the strips of one component. Pages at the same place on a level share theirs, so it throws
/// if their blocks have different faces there.
void add_strips(Outline const& outline, int component, PageTable& table,
                std::vector<Interval>& intervals)
{
  int const axis = outline.axis_of_component[component];
  Cell const unit = unit_along(outline, axis);
  std::map<std::pair<int, int>, int> strip_at;
  for (Page& page : table.pages) {
    int const first = dot(unit, page.origin);
    auto const [known, is_new] =
        strip_at.try_emplace({page.level, first}, static_cast<int>(intervals.size()));
    page.strips[component] = known->second;
    for (int index = first; is_new && index < first + page_width; ++index) {
      intervals.push_back(interval_between(outline.even_face(axis, page.level, index),
                                           outline.even_face(axis, page.level, index + 1)));
    }
  }
  // This is the first block that has each interval.
  std::vector<int> owners(intervals.size(), none);
  for (Piece const& piece : table.pieces) {
    MeshBlock const& block = outline.blocks[piece.block];
    auto const face = [&](Index n) {
      if (block.faces[axis].empty()) {
        return outline.even_face(axis, block.level, block.first[axis] + n);
      }
      return block.faces[axis][n];
    };
    int const in_strips = table.pages[piece.page].strips[component] + dot(unit, piece.in_page);
    int const in_block = dot(unit, piece.in_block);
    for (int n = 0; n < dot(unit, piece.size); ++n) {
      Interval& interval = intervals[in_strips + n];
      int& owner = owners[in_strips + n];
      double const low = face(in_block + n);
      double const high = face(in_block + n + 1);
      if (owner == none) {
        interval = interval_between(low, high);
        owner = piece.block;
      } else if (!lies_between(interval, low, high)) {
        throw InputError(concat("blocks ", owner, " and ", piece.block,
                                " disagree on the faces of cell ", block.first[axis] + in_block + n,
                                " of level ", block.level, " on ", outline.axis_text(axis)));
      }
    }
  }
}

Poles poles_of(Outline const& outline)
{
  int const polar_component = outline.system == CoordinateSystem::spherical ? 2 : 0;
  return {outline.has_pole_below, outline.has_pole_above,
          unit_along(outline, outline.axis_of_component[polar_component]),
          unit_along(outline, outline.axis_of_component[1])};
}

} // namespace

MeshSpace make_mesh_space(ExecutionSpace const& space, Outline const& outline, PageTable& table)
{
  std::vector<Interval> intervals;
  for (int component = 0; component < 3; ++component) {
    add_strips(outline, component, table, intervals);
  }
  PerAxis<int> const& axes = outline.axis_of_component;
  std::vector<double> const& phi = outline.faces[axes[1]];
  double const period = outline.is_full_turn ? 0 : phi.back() - phi.front();
  return {{table.upload(space, outline), poles_of(outline)},
          outline.system,
          upload(space, "moda::mesh::intervals", intervals),
          make_root_axis(space, outline, axes[0]),
          make_root_axis(space, outline, axes[1]),
          make_root_axis(space, outline, axes[2]),
          std::sin(period),
          std::cos(period)};
}

} // namespace moda::detail
