// Lays an octree over a problem or a profile, and samples it at the centres of the cells.
#include "cases/mesh/input.hpp"

#include "cases/common/error_tally.hpp"
#include "cases/common/sampling.hpp"
#include "cases/mesh/memory.hpp"

namespace miniapp {
namespace {

/// A block of the root is refined if its middle lies within this share of the box's half-width from
/// the centre. That ball holds an eighth of the box, and its radius halves with each level, so all
/// levels have about as many blocks.
constexpr double refined_radius = 0.62;

/// The blocks of the root on each of three axes. There is none on an absent axis.
std::array<Index, 3> root_blocks_of(std::vector<Index> const& extents)
{
  std::array<Index, 3> blocks{};
  for (std::size_t axis = 0; axis < extents.size(); ++axis) {
    if (extents[axis] > 1) {
      // An even number keeps the mesh symmetric, with a corner of its blocks at the centre.
      Index const pairs = (extents[axis] + model_block_cells) / (2 * model_block_cells);
      blocks[3 - extents.size() + axis] = 2 * std::max<Index>(pairs, 1);
    }
  }
  return blocks;
}

bool is_refined(moda::MeshBlock const& block, std::array<Index, 3> const& root_blocks)
{
  // Both are in half-widths of the box, times 2^level.
  double distance = 0;
  bool touches_centre = true;
  for (int axis = 0; axis < 3; ++axis) {
    if (root_blocks[axis] != 0) {
      Index const place = block.first[axis] / model_block_cells;
      Index const half_blocks = 2 * place + 1 - (root_blocks[axis] << block.level);
      distance = std::hypot(distance, static_cast<double>(half_blocks) /
                                          static_cast<double>(root_blocks[axis]));
      touches_centre = touches_centre && std::abs(half_blocks) == 1;
    }
  }
  return distance < refined_radius || touches_centre;
}

/// Adds a box of `count` blocks on each axis. Its first cell has the index `first`.
void add_blocks(int level, std::array<Index, 3> const& first, std::array<Index, 3> const& count,
                std::vector<moda::MeshBlock>& blocks)
{
  support::Cell const size = support::cell_from(
      {std::max<Index>(count[0], 1), std::max<Index>(count[1], 1), std::max<Index>(count[2], 1)});
  for (Index n = 0; n < volume(size); ++n) {
    support::Cell const place = unflatten(size, n);
    std::array<Index, 3> const offset{place.i, place.j, place.k};
    moda::MeshBlock& block = blocks.emplace_back();
    block.level = level;
    for (int axis = 0; axis < 3; ++axis) {
      block.first[axis] = first[axis] + offset[axis] * model_block_cells;
      block.extents[axis] = count[axis] != 0 ? model_block_cells : 1;
    }
  }
}

std::vector<moda::MeshBlock> octree_of(std::array<Index, 3> const& root_blocks, int levels)
{
  std::array<Index, 3> halves{};
  for (int axis = 0; axis < 3; ++axis) {
    halves[axis] = root_blocks[axis] != 0 ? 2 : 0;
  }
  std::vector<moda::MeshBlock> leaves;
  std::vector<moda::MeshBlock> on_level;
  add_blocks(0, {}, root_blocks, on_level);
  for (int level = 0; level < levels; ++level) {
    for (moda::MeshBlock const& block : std::exchange(on_level, {})) {
      if (level + 1 < levels && is_refined(block, root_blocks)) {
        add_blocks(level + 1, {2 * block.first[0], 2 * block.first[1], 2 * block.first[2]}, halves,
                   on_level);
      } else {
        leaves.push_back(block);
      }
    }
  }
  return leaves;
}

/// The last axis is x.
KOKKOS_INLINE_FUNCTION Position centre_of(support::Bounds<double> const& cell)
{
  Position const middle = cell.middle();
  return {middle.z, middle.y, middle.x};
}

} // namespace

double count_model_blocks(std::vector<Index> const& extents, int levels)
{
  double root = 1;
  int axes = 0;
  for (Index const blocks : root_blocks_of(extents)) {
    root *= static_cast<double>(std::max<Index>(blocks, 1));
    axes += blocks != 0 ? 1 : 0;
  }
  constexpr double share_of_unit_ball[] = {0, 1, pi / 4, pi / 6};
  double const refined = share_of_unit_ball[axes] * std::pow(refined_radius, axes);
  return root * (1 + (levels - 1) * refined * ((1 << axes) - 1));
}

MeshInput open_mesh_model(Request const& request, Description& description, Warnings& warnings)
{
  MeshInput input;
  double const half_box =
      input.model.emplace(make_model(request, description, warnings)).half_box();
  // A layer that the user asks for takes the place of the model's own sphere of escape cells.
  input.has_mask = !request.escape_layer;
  description.choose_precision(request, true);
  // The list of the blocks alone might not fit the memory.
  require_room_for_mesh(request, description, model_mesh_size(request, request.extents));

  MeshLayout& layout = input.layout;
  std::array<Index, 3> const root_blocks = root_blocks_of(request.extents);
  for (int axis = 0; axis < 3; ++axis) {
    Index const cells = std::max<Index>(root_blocks[axis] * model_block_cells, 1);
    for (Index face = 0; face <= cells; ++face) {
      layout.geometry.faces[axis].push_back(half_box * static_cast<double>(2 * face - cells) /
                                            static_cast<double>(cells));
    }
  }
  layout.geometry.blocks = octree_of(root_blocks, request.levels);
  std::vector<Index> shape{static_cast<Index>(layout.geometry.blocks.size())};
  for (int axis = 3 - static_cast<int>(request.extents.size()); axis < 3; ++axis) {
    layout.axes.push_back(axis);
    shape.push_back(layout.geometry.blocks.front().extents[axis]);
  }
  std::vector<Index> rounded;
  for (int const axis : layout.axes) {
    rounded.push_back(layout.root_cells(axis));
  }
  if (rounded != request.extents) {
    warnings.add(concat("the root of the mesh is rounded to ", tuple_text(rounded),
                        " cells, which is an even number of blocks"));
  }
  layout.pieces = {{"", shape}};
  layout.set_boundaries(request);
  return input;
}

template <class Real>
void mark_model_escape(MeshInput const& input, Span span, Array<Real> const& mask)
{
  Model const model = input.model.value();
  CellBounds const cell_at(input.layout);
  Kokkos::parallel_for(
      "moda::app::mark_escape", support::Range(0, span.count), KOKKOS_LAMBDA(Index n) {
        mask(n) = model.escapes(centre_of(cell_at(span.first + n))) ? 1 : 0;
      });
}

template <class Real>
void sample_model(Request const& request, MeshInput const& input, MeshFields<Real> const& fields)
{
  Model const model = input.model.value();
  CellBounds const cell_at(input.layout);
  Span const span = fields.span;
  for (int bin = 0; bin < fields.kappa.extent_int(0); ++bin) {
    Neutrinos const neutrinos = neutrinos_of(request, bin);
    Array<Real> const kappa = flat_bin(fields.kappa, bin);
    double largest = 0;
    Kokkos::parallel_reduce(
        "moda::app::generate_opacity", support::Range(0, span.count),
        KOKKOS_LAMBDA(Index n, double& most) {
          double const value = model.opacity(centre_of(cell_at(span.first + n)), neutrinos);
          most = support::max(most, value);
          kappa(n) = static_cast<Real>(value);
        },
        Kokkos::Max<double>(largest));
    require_representable<Real>(largest, model);
  }
}

template <class Real>
Errors errors_against_model(MeshInput const& input, double tau_boundary,
                            MeshFields<Real> const& fields)
{
  Model const model = input.model.value();
  CellBounds const cell_at(input.layout);
  ErrorTally const tally{};
  Kokkos::parallel_for(
      "moda::app::tally_errors", support::Range(0, fields.span.count), KOKKOS_LAMBDA(Index n) {
        if (!escapes(fields.roles(n))) {
          Position const centre = centre_of(cell_at(fields.span.first + n));
          tally.add(fields.tau(0, n), counted_depth(model, tau_boundary, centre));
        }
      });
  return tally.errors(World::all());
}

template void mark_model_escape(MeshInput const&, Span, Array<float> const&);
template void mark_model_escape(MeshInput const&, Span, Array<double> const&);
template void sample_model(Request const&, MeshInput const&, MeshFields<float> const&);
template void sample_model(Request const&, MeshInput const&, MeshFields<double> const&);
template Errors errors_against_model(MeshInput const&, double, MeshFields<float> const&);
template Errors errors_against_model(MeshInput const&, double, MeshFields<double> const&);

} // namespace miniapp
