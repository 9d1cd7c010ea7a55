// Makes the tables of a Mesh, once for each solver.
#pragma once

#include <moda/core/methods.hpp>
#include <moda/grid/stages/mesh_samples.hpp>
#include <moda/mesh/pages/transfer.hpp>

namespace moda::detail::plain {

/// It has no states and no metric yet.
template <class Real>
Mesh<Real> make_mesh(ExecutionSpace const& space, Outline const& outline, PageTable& table,
                     Options const& options)
{
  auto const cells = static_cast<Index>(table.presence.size());
  auto const pages = static_cast<Index>(table.pages.size());
  Index const linked = info(options.method).has(MethodInfo::paths) ? cells : 0;
  return {{allocate<CellState>(space, "moda::mesh::cell_states", cells)},
          make_step_table<Real>(space, outline.as_box(), {}, options),
          make_mesh_space(space, outline, table),
          {},
          outline.is_even,
          outline.finest_level > 0,
          allocate<std::uint8_t>(space, "moda::mesh::successors", cells),
          allocate<int>(space, "moda::mesh::successor_cells", linked),
          allocate<int>(space, "moda::mesh::predecessors", linked),
          allocate<int>(space, "moda::mesh::first_shells", pages),
          allocate<Real>(space, "moda::mesh::steepest", 3 * pages)};
}

/// Finds the escape cells, and returns the number of those that are leaves.
template <class Real>
Index set_cell_states(ExecutionSpace const& space, Mesh<Real> const& mesh, Outline const& outline,
                      MeshField<std::uint8_t const> const& mask, Transfer& transfer)
{
  // The bytes of the successors are still free.
  Array<std::uint8_t> const escapes = mesh.successor;
  fill(space, escapes, 0);
  if (!mask.blocks().empty()) {
    transfer.read(mask, "the escape mask", escapes);
  }
  PerAxis<Index> below{};
  PerAxis<Index> above{};
  for (int axis = 0; axis < 3; ++axis) {
    if (outline.has_axis(axis) && !outline.periodic[axis]) {
      Index const layer = min(outline.escape_layer[axis], Index{1} << 29);
      below[axis] = outline.wall_below[axis] ? 0 : layer;
      above[axis] = outline.wall_above[axis] ? 0 : layer;
    }
  }
  Cell const low_layers = cell_from(below);
  Cell const high_layers = cell_from(above);
  Pages const pages = mesh.shapes;
  Index const escaping_leaves = sum_over_cells(
      "moda::mesh::find_escape_cells", space, mesh, KOKKOS_LAMBDA(int cell, Index& count) {
        Cell const index = pages.index_of(cell);
        Cell const size = pages.extents(pages.page_of(cell).level);
        if (!contains(size, index - low_layers) || !contains(size, index + high_layers)) {
          escapes(cell) = 1;
        }
        count += int{escapes(cell) != 0 && pages.presence(cell) == Presence::leaf};
      });
  transfer.derive_other_cells(escapes);

  Array<CellState> const state = mesh.state;
  for_each_cell(
      "moda::mesh::set_cell_states", space, mesh, KOKKOS_LAMBDA(int cell) {
        if (escapes(cell) != 0) {
          state(cell) = CellState::escape;
        } else {
          state(cell) = pages.presence(cell) == Presence::leaf ? CellState::open : CellState::halo;
        }
      });
  return escaping_leaves;
}

template <class Real>
Array<std::uint8_t> find_level_borders(ExecutionSpace const& space, Mesh<Real> const& mesh)
{
  auto touches = allocate_scratch<std::uint8_t>("moda::mesh::touches_other_level", space, mesh);
  Neighbours const neighbours = mesh.shapes;
  for_each_cell(
      "moda::mesh::find_level_borders", space, mesh, KOKKOS_LAMBDA(int cell) {
        bool has_only_peers = true;
        if (neighbours.presence(cell) == Presence::leaf) {
          neighbours.for_each_touching(neighbours.home_of(cell), [&](int /*leaf*/, bool is_peer) {
            has_only_peers = has_only_peers && is_peer;
          });
        }
        touches(cell) = static_cast<std::uint8_t>(!has_only_peers);
      });
  return touches;
}

template <class Real>
Shells<Real> make_mesh_shells(ExecutionSpace const& space, Mesh<Real> const& mesh,
                              Outline const& outline, Options const& options)
{
  Box const box = outline.as_box();
  if (mesh.has_lattice_shells()) {
    return upload_shells(space, make_shells<Real>(box, {}, options), options);
  }
  std::vector<int> present;
  for (int component = 0; component < 3; ++component) {
    if (outline.has_axis(outline.axis_of_component[component])) {
      present.push_back(component);
    }
  }
  Index const reach = box.whole[0] + box.whole[1] + box.whole[2];
  return upload_shells(space, make_spheres<Real>(present, reach, options), options);
}

} // namespace moda::detail::plain
