// Where a mesh's opacity comes from. Each source first describes its mesh, which costs little
// memory, and then fills this rank's span of the fields.
#pragma once

#include "cases/common/description.hpp"
#include "cases/common/errors.hpp"
#include "cases/mesh/fields.hpp"
#include "problems/model.hpp"

namespace miniapp {

struct MeshInput {
  MeshLayout layout;
  /// Whether a mask marks escape cells.
  bool has_mask = false;
  /// The variable of each component of the metric that the library takes. Those of an absent axis
  /// have no name.
  std::vector<std::string> metric;
  /// Exactly one of these two is set.
  std::optional<Model> model;
  std::optional<moda::io::StoredMesh> file;
};

// A problem or a profile on an octree, sampled at the centres of the cells: from_model.cpp.

/// The cells on each axis of a block, and the number of blocks for a root of about these extents.
inline constexpr Index model_block_cells = 8;
double count_model_blocks(std::vector<Index> const& extents, int levels);

MeshInput open_mesh_model(Request const& request, Description& description, Warnings& warnings);

template <class Real>
void mark_model_escape(MeshInput const& input, Span span, Array<Real> const& mask);

template <class Real>
void sample_model(Request const& request, MeshInput const& input, MeshFields<Real> const& fields);

/// The errors of all ranks against the model's exact depth.
template <class Real>
Errors errors_against_model(MeshInput const& input, double tau_boundary,
                            MeshFields<Real> const& fields);

// A variable of a file: from_file.cpp.

MeshInput open_mesh_file(Request const& request, Description& description, Warnings& warnings);

template <class Real>
void read_mask(Request const& request, MeshInput const& input, Span span, Array<Real> const& mask);

/// The library checks these values, since it knows which of them count.
template <class Real>
void read_unchecked(MeshInput const& input, std::string const& variable, Span span,
                    Array<Real> const& values);

/// The fields must have their roles, since a bad value matters only in a leaf.
template <class Real>
void read_opacity(Request const& request, Description const& description, MeshInput const& input,
                  MeshFields<Real> const& fields);

} // namespace miniapp
