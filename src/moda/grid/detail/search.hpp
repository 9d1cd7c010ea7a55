// Shell search: which way does the opacity fall? The direction goes straight on to successor
// selection, since storing it would take three numbers a cell.
#pragma once

#include <moda/grid/detail/shell_bounds.hpp>
#include <moda/grid/detail/successors.hpp>

namespace moda::detail {

template <class Real>
struct SearchRule {
  Real f_dec, cos_limit;
  Cell mirror;
};

template <class Real>
struct Search {
  Cell size;
  SearchRule<Real> rule;
  ShellTable<Real> table;
  ShellBounds bounds;
  Field<Real> transparency;
  SuccessorSelection<Real> selection;
};

/// Gives each interior cell a successor, or `no_step` if it finds no direction.
template <class Real>
void search_shells(Launch const& launch, CellSet const& interior, Search<Real> const& search);

} // namespace moda::detail
