// The test of the periodic axes that a caller gives with particles, to the solver or to the check.
#pragma once

#include <moda/support/require.hpp>

#include <cmath>

namespace moda::support {

/// `periodic` is a PeriodicAxes, and `axes` is the number of coordinates that the particles have.
template <class Axes>
void require_periodic_axes(Axes const& periodic, std::size_t axes)
{
  for (std::size_t axis = 0; axis < periodic.size(); ++axis) {
    if (auto const& own = periodic[axis]) {
      require(axis < axes, "axis ", axis, " is periodic, but the positions have only ", axes,
              " axes");
      require(own->length > 0 && std::isfinite(own->length), "the length of the periodic axis ",
              axis, " must be positive and finite, not ", own->length);
      double const high = own->low + own->length;
      require(std::isfinite(high) && high > own->low, "the faces of the periodic axis ", axis,
              " must be finite and distinct, not ", own->low, " and ", high);
    }
  }
}

} // namespace moda::support
