// Estimates the memory of a mesh, to refuse one that is too large before anything is allocated.
#pragma once

#include "cases/mesh/input.hpp"
#include "system/device.hpp"

namespace miniapp {

struct MeshSize {
  /// The values in a flat field.
  double values;
  /// The cells that the solver keeps, with those that are covered.
  double paged_cells;
  bool is_refined;
  int metric_components;
  /// The corners of cells that an XDMF file would list. It needs none for the axes z, y and x.
  double nodes = 0;
};

inline MeshSize model_mesh_size(Request const& request, std::vector<Index> const& extents)
{
  auto const axes = static_cast<double>(
      std::count_if(extents.begin(), extents.end(), [](Index n) { return n > 1; }));
  double const block_cells = std::pow(model_block_cells, axes);
  double const leaves = count_model_blocks(extents, request.levels) * block_cells;
  double const root = count_model_blocks(extents, 1) * block_cells;
  // A cell that is covered gives way to 2^axes leaves.
  double const covered = (leaves - root) / std::max(std::pow(2, axes) - 1, 1.0);
  return {leaves, leaves + covered, request.levels > 1, 0};
}

/// A file's covered cells are taken to be those that its leaf blocks imply.
inline MeshSize mesh_size(MeshInput const& input)
{
  double paged_cells = 0;
  double nodes = 0;
  for (moda::MeshBlock const& block : input.layout.geometry.blocks) {
    double cells = 1;
    double corners = 1;
    double in_parent = 1;
    for (Index const extent : block.extents) {
      cells *= static_cast<double>(extent);
      corners *= extent > 1 ? static_cast<double>(extent + 1) : 1;
      in_parent /= extent > 1 ? 2 : 1;
    }
    bool const implies_parent = block.level > 0 && block.cover == moda::MeshBlock::Cover::none;
    paged_cells += implies_parent ? cells * (1 + in_parent) : cells;
    nodes += corners;
  }
  using moda::Coordinate;
  if (input.layout.geometry.coordinates ==
      std::array{Coordinate::z, Coordinate::y, Coordinate::x}) {
    nodes = 0;
  }
  return {static_cast<double>(input.layout.size()), paged_cells, input.layout.levels() > 1,
          static_cast<int>(input.metric.size()), nodes};
}

inline double mesh_solver_bytes(moda::Method method, Description const& description, MeshSize size)
{
  double const value = description.bytes_per_value();
  // Every method has three flags, the windows and the work lists, and copies both fields.
  double each = 4.5 + 2.0 * sizeof(Index) / support::tuning().nodes_per_list_entry +
                (2 + size.metric_components) * value;
  if (method != moda::Method::eikonal) {
    each += 2 * sizeof(int); // These are the successor and the list of predecessors.
  } else {
    each += size.is_refined ? 2 * value + 1 : value;
  }
  return each * size.paged_cells;
}

/// The bytes that a mesh needs, on all ranks together.
inline double mesh_bytes(Request const& request, Description const& description, MeshSize size)
{
  // The checks solve each of several bins again, into a spare field.
  int const fields = 2 * description.bins + (description.bins > 1 ? 1 : 0);
  // A gather has the fields in their spans, in the messages, and on the solver ranks.
  int const copies = description.is_shared_by(Decomposition::gather) ? 3 : 1;
  double const each =
      (copies * fields + size.metric_components) * description.bytes_per_value() + 2;
  // The nodes are made on the host, so they take no room on a device.
  bool const holds_nodes = !request.output.empty() && !support::on_device;
  double const nodes = holds_nodes ? 3 * sizeof(float) * size.nodes : 0;
  return each * size.values + nodes + mesh_solver_bytes(request.options.method, description, size);
}

inline void require_room_for_mesh(Request const& request, Description const& description,
                                  MeshSize size)
{
  std::string const what = formatted("a mesh of %.0f cells in %s precision", size.values,
                                     name_of(precision_names, description.precision).c_str());
  require(size.paged_cells < 0x1p31, what, " is past the limit of 2^31 cells");
  require_room_for_views(mesh_bytes(request, description, size), what);
}

} // namespace miniapp
