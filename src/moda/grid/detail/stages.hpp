// The tables and scratch of a grid solver, and the order of its stages.
#pragma once

#include <moda/core/statistics.hpp>
#include <moda/grid/detail/box.hpp>
#include <moda/grid/detail/chains.hpp>
#include <moda/grid/detail/front.hpp>
#include <moda/grid/detail/shell_bounds.hpp>

namespace moda::detail {

template <class Real>
class GridStages {
public:
  GridStages(ExecutionSpace const& space, Box const& box,
             Strided<std::uint8_t const> const& escape_mask, Options const& options);

  void solve(Strided<Real const> const& kappa, Strided<Real> const& tau);
  void find_paths(Strided<Real const> const& kappa);
  void integrate(Strided<Real const> const& kappa, Strided<Real> const& tau);

  Strided<std::uint8_t const> successors() const;
  Statistics const& statistics() const { return statistics_; }
  Box const& box() const { return box_; }
  ExecutionSpace const& space() const { return launch_.space; }

private:
  void lay_out(AxisOrder order);

  void require_no_overflow() const;

  /// Gathers the fields of one call, and chooses the widest lanes that they allow.
  Chains<Real> bind(Strided<Real const> const& kappa, Strided<Real> const& tau);
  void check_stage(Chains<Real> const& chains, Strided<Real const> const& kappa);
  /// Gives the escape cells their depth, and opens the others.
  void open_interior(Chains<Real> const& chains);
  void integrate_stage(Chains<Real> const& chains);

  Box box_;
  Options options_;
  Launch launch_;
  Statistics statistics_;
  std::vector<std::vector<SamplePoint>> shell_points_;
  bool has_paths_ = false;

  // These follow the layout of the caller's Views.
  AxisOrder order_;
  CellSet interior_;
  CellSet open_;
  Array<std::uint8_t> successor_bytes_;
  Strided<std::uint8_t> successors_{};
  ShellTable<Real> shells_;
  ShellBounds bounds_;
  StepTable<Real> steps_;
  Front front_;

  Array<Real> scratch_;
};

} // namespace moda::detail
