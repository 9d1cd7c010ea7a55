// Periodic axes in one process.
#pragma once

#include <moda/grid/stages/driver.hpp>

#include <functional>

namespace moda::detail {

template <class Real>
using MakeDriver = std::function<std::unique_ptr<Driver<Real>>(Domain const& domain)>;

/// Makes a driver for a whole grid with periodic axes. It solves a copy of each field that has a
/// halo on those axes, with the driver that `make_inner` gives. The arguments must outlive it.
template <class Real>
std::unique_ptr<Driver<Real>> make_periodic_driver(Domain const& domain, Options const& options,
                                                   Statistics& statistics,
                                                   MakeDriver<Real> const& make_inner);

} // namespace moda::detail
