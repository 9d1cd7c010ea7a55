// Where a grid's opacity comes from. Each source first describes its grid, which costs no memory,
// and then fills this rank's block.
#pragma once

#include "cases/common/errors.hpp"
#include "cases/grid/fields.hpp"
#include "cases/grid/layout.hpp"
#include "problems/model.hpp"

namespace miniapp {

struct GridInput {
  GridLayout layout;
  /// Whether a mask marks escape cells.
  bool has_mask = false;
  /// Exactly one of these two is set.
  std::optional<Model> model;
  std::optional<moda::io::InputFile> file;
  /// Names what marks the missing values of a file, or is empty.
  std::string missing_mark;
};

// A problem or a profile, sampled at the centres of the cells: from_model.cpp.

GridInput open_grid_model(Request const& request, Description& description, Warnings& warnings);

template <class Real>
void sample_model(Request const& request, GridInput const& input, GridFields<Real>& fields);

/// The errors of all ranks against the model's exact depth.
template <class Real>
Errors errors_against_model(Model const& model, double tau_boundary, GridBlock const& block,
                            Field<Real> const& tau);

// A dataset of a file: from_file.cpp.

GridInput open_grid_file(Request const& request, Description& description, Warnings& warnings);

template <class Real>
void read_grid_file(Request const& request, Description const& description, GridInput const& input,
                    GridFields<Real>& fields);

} // namespace miniapp
