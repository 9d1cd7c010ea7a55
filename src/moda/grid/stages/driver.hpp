// What a grid solver asks of either implementation of the stages.
#pragma once

#include <moda/grid/stages/stage_runner.hpp>
#include <moda/mesh/domain.hpp>

#include <memory>
#include <vector>

namespace moda::detail {

/// The opacity and the optical depth of one energy bin.
template <class Real>
struct Bin {
  Strided<Real const> kappa;
  Strided<Real> tau;
};

/// A driver owns the tables and the scratch for one Domain, and calls the stages in order. It
/// throws InputError for an opacity that is not valid or a depth that overflows.
template <class Real>
class Driver : protected StageRunner<Real> {
public:
  Driver(Driver const&) = delete;
  Driver& operator=(Driver const&) = delete;
  virtual ~Driver() = default;

  /// These find the depths by one kind of method each. The first two keep their paths.
  virtual void solve_moda(Bin<Real> const& bin) = 0;
  virtual void solve_least_cost(Bin<Real> const& bin) = 0;
  virtual void solve_eikonal(Bin<Real> const& bin) = 0;

  /// Integrates other opacities along the kept paths.
  virtual void integrate(std::vector<Bin<Real>> const& bins) = 0;

  /// The code of each cell's step along the kept paths.
  virtual Strided<std::uint8_t const> successors() const = 0;

protected:
  /// The three arguments must outlive the driver.
  Driver(Domain const& its_domain, Options const& its_options, Statistics& its_statistics)
      : StageRunner<Real>{its_domain.space, *its_domain.ranks, its_options, its_statistics},
        domain(its_domain)
  {
  }

  Domain const& domain;
};

template <class Real>
std::unique_ptr<Driver<Real>> make_plain_driver(Domain const& domain, Options const& options,
                                                Statistics& statistics);

} // namespace moda::detail
