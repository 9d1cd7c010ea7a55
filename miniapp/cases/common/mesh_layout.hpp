// A mesh as its user sees it. The program keeps each field as one flat array, which has the values
// of the blocks one after another, each in C order and with its ghost zones.
#pragma once

#include "options/request.hpp"

#include <moda/io/stored_mesh.hpp>
#include <moda/support/coordinates.hpp>

namespace miniapp {

/// A run of places in a flat field.
struct Span {
  Index first = 0, count = 0;
};

struct MeshLayout {
  /// It has at least one block, and no mask.
  moda::MeshGeometry geometry;
  /// The datasets into which a flat field is cut, in the input and in the result.
  std::vector<moda::io::MeshPiece> pieces;
  /// For each axis of a block in those datasets, that of the geometry, or -1 for a spare one.
  std::vector<int> axes;

  Index root_cells(int axis) const { return static_cast<Index>(geometry.faces[axis].size()) - 1; }
  int levels() const;

  /// Whether each block is a piece of its own, with a name.
  bool is_in_boxes() const { return !pieces.front().name.empty(); }

  /// Whether more than half of the root's cells are long in flat space.
  bool is_mostly_long_cells() const;

  /// The number of values in a flat field.
  Index size() const;

  /// The faces of a block's own cells along an axis.
  std::vector<double> faces_of(moda::MeshBlock const& block, int axis) const;

  /// Ranks share a field in slabs, which are the indices of the first axis of each piece. This is
  /// the span of one of so many ranks. It is empty for any further rank.
  Span span_of(int rank, int ranks) const;

  /// Calls `visit(piece, its slabs within the span, the place in the span of their first value)`
  /// for every piece, even if it has no slabs there.
  void for_each_piece(Span span, std::function<void(std::size_t, Span, Index)> const& visit) const;

  /// Names a place by its index in its dataset, for messages.
  std::string place_text(Index place) const;

  /// Adds the mirrors, the periodic axes and the escape layer that the request asks for.
  void set_boundaries(Request const& request);

  /// The geometry's axis for one that an option names.
  int axis_named(char const* option, Index axis) const;
};

/// The path of a piece of a field in the result. Boxes lie in a group that has the field's name.
inline std::string dataset_of(std::string const& field, moda::io::MeshPiece const& piece)
{
  return piece.name.empty() ? field : concat(field, '/', piece.name);
}

/// The point in Cartesian space that has these coordinates. An axisymmetric mesh lies at phi = 0.
std::array<double, 3> cartesian_point(MeshLayout const& layout, std::array<double, 3> const& point);

} // namespace miniapp
