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
  using Opacity = Strided<Real const>;
  using Depth = Strided<Real>;

  /// With `ranks`, the box is a block with its halo, in which the mask and each opacity are filled.
  GridStages(ExecutionSpace const& space, Box const& box,
             Strided<std::uint8_t const> const& escape_mask, Options const& options,
             Ranks* ranks = nullptr);

  /// Finds paths for `paths` of the bins, or for all if it is 0.
  void solve(Opacity const& kappa, Depth const& tau, int paths = 0);
  void find_paths(Opacity const& kappa);
  void integrate(Opacity const& kappa, Depth const& tau);

  Strided<std::uint8_t const> successors() const;
  Statistics const& statistics() const { return statistics_; }
  Box const& box() const { return box_; }
  ExecutionSpace const& space() const { return launch_.space; }

private:
  void lay_out(AxisOrder order);
  Depth scratch(AxisOrder order);

  /// Gathers the fields of the first bin, and chooses the widest lanes that they allow.
  Chains<Real> bind(Opacity const& kappa, Depth const& tau);

  void solve_bin(Opacity const& kappa, Depth const& tau);
  void search_stages(Opacity const& kappa, Chains<Real> const& chains);
  void repair_stage(Chains<Real> const& chains);
  void integrate_bins(Opacity const& kappa, Depth const& tau, std::vector<int> const& bins);

  /// Checks the opacity, gives the escape cells their depth, and opens the others.
  void check_stage(Opacity const& kappa, Chains<Real> const& chains);
  void open_interior(Chains<Real> const& chains);

  Index total(Index own) const { return launch_.ranks != nullptr ? launch_.ranks->sum(own) : own; }
  void together(std::function<void()> const& work) const;
  void require_none_invalid(Index count, Opacity const& kappa) const;
  void require_no_overflow() const;

  Box box_;
  Options options_;
  Launch launch_;
  Statistics statistics_;
  std::vector<std::vector<SamplePoint>> shell_points_;
  bool has_paths_ = false;

  // These follow the layout of the caller's Views.
  CellSet interior_;
  /// The interior without the halo.
  CellSet own_;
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
