// The library's grid solvers behind one face, and the check of what they found.
#pragma once

#include "errors.hpp"
#include "grid/verification.hpp"
#include "timing.hpp"

#include <memory>

namespace miniapp {

template <class Real>
class AnySolver {
public:
  AnySolver() = default;
  AnySolver(AnySolver const&) = delete;
  AnySolver& operator=(AnySolver const&) = delete;
  virtual ~AnySolver() = default;

  virtual Work solve(Bins<Real> const& kappa, Bins<Real> const& tau, int paths) = 0;
  virtual Successors successors() const = 0;
  virtual void fill_halo(Field<std::uint8_t> const& /*flags*/) {}
  /// Empty if the solver cannot tell.
  virtual std::vector<std::array<Index, 3>> path(std::array<Index, 3> const& /*start*/) const
  {
    return {};
  }
};

/// For a whole grid in one process.
template <class Real>
std::unique_ptr<AnySolver<Real>> make_solver(GridFrame const& frame, Settings const& settings);

/// Checks each bin by the rules of its method. Bins that took another's paths are solved again with
/// their own, and `added` gets the difference.
template <class Real>
Faults check_bins(AnySolver<Real>& solver, GridCase<Real> const& grid, Bins<Real> const& tau,
                  std::vector<int> const& path_bins, Settings const& settings, World world,
                  ErrorTally const& added);

/// Times the solves, checks the last, and fills in the report.
template <class Real>
void solve_and_check(Report& report, AnySolver<Real>& solver, GridCase<Real> const& grid,
                     Bins<Real> const& tau);

} // namespace miniapp
