// The check of the optical depths of particles.
#pragma once

#include <moda/core/options.hpp>
#include <moda/tree/particles.hpp>
#include <moda/verify/faults.hpp>

namespace moda::verify {

/// Checks the depths of one bin against the paths that TreeSolver found for them.
///
/// The check runs on the host in double precision. It takes no stage from the solver and needs no
/// stored result. It shows that the depths are consistent with the opacity, and not how near they
/// are to the true ones.
template <class Real>
class ParticleChecker {
  static_assert(std::is_same_v<Real, float> || std::is_same_v<Real, double>);

public:
  using Values = ParticleView<Real const>;

  /// `particles` and `options` are those that the solver was given. The positions are not copied.
  /// Each check first waits for the work on `space`.
  ParticleChecker(ExecutionSpace const& space, Particles<Real> const& particles,
                  Options const& options = {});

  /// The leaves are those of a bisection, every chain escapes, and each depth is the sum along its
  /// chain. Each step joins leaves that touch, or leads out at the surface or the mask, and has the
  /// length that the particles' positions give it. With `shortest` the steps join particles.
  ///
  /// `paths` come from the solver, which may have found them for another opacity. That opacity can
  /// shorten a step by up to a half, or by two thirds with `shortest`, so this check must allow as
  /// much.
  ///
  /// A wrong depth or path gives a fault, whereas a View of the wrong length throws InputError.
  Faults check_chains(Values const& kappa, Values const& tau, TreePaths<Real> const& paths) const;

  /// The same for paths that the solver found for this very `kappa`, which allows no such margin.
  /// With `shortest` it also checks, in a sample, that no other step is cheaper.
  Faults check_own_chains(Values const& kappa, Values const& tau,
                          TreePaths<Real> const& paths) const;

private:
  ExecutionSpace space_;
  Particles<Real> particles_;
  Options options_;
};

} // namespace moda::verify
