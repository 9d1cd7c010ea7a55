// What the stages of the vector path know of the grid.
#pragma once

#include <moda/grid/stages/driver.hpp>
#include <moda/grid/vector/inward_pencils.hpp>
#include <moda/grid/vector/wavefront.hpp>
#include <moda/mesh/steps.hpp>

namespace moda::detail::vector {

/// The fields of one bin, as a kernel captures them.
template <class Real>
struct Fields {
  Cell size;
  Array<Step<Real>> step_by_code;
  RowField<Real const> kappa;
  RowField<Real> tau;
  RowField<std::uint8_t> successors;

  /// The codes of a register's successors, widened to the lanes of Real.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION auto load_successors(Cell first) const
  {
    return L::template convert<typename L::Integer>(successors.template load<L>(first));
  }

  template <class L, class Codes>
  KOKKOS_FORCEINLINE_FUNCTION void store_successors(Cell first, Codes codes) const
  {
    successors.template store<L>(first, L::template convert<std::uint8_t>(codes));
  }
};

/// The tables and the scratch that all stages after the search share.
template <class Real>
struct Grid {
  Domain domain;
  Array<Step<Real>> steps;
  /// Rows are padded to whole runs of the search, so that the last one needs no care.
  PackedField<std::uint8_t> successors;
  /// The cells whose depth is still to be found.
  CellSet open;
  /// Those of them whose chains the integration has yet to follow to their ends.
  CellSet pending;
  InwardPencils inward_pencils;
  Wavefront wavefront;

  Launch launch(Bin<Real> const& bin) const
  {
    int const axis = domain.order.k;
    return {domain.space, domain.size(),
            bin.kappa.strides[axis] == 1 && bin.tau.strides[axis] == 1};
  }

  Fields<Real> fields(Bin<Real> const& bin) const
  {
    AxisOrder const order = domain.order;
    return {domain.size(),
            steps,
            {bin.kappa, order},
            {bin.tau, order},
            {in_callers_order(successors, order), order}};
  }
};

} // namespace moda::detail::vector
