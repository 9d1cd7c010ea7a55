// From the values in a file to opacities.
#pragma once

#include "settings.hpp"

#include <cmath>
#include <limits>

namespace miniapp {

struct Converted {
  double value;
  /// What is wrong with it, if anything.
  char const* fault;
};

inline Converted to_finite(double value)
{
  return {value, std::isfinite(value) ? nullptr : "NaN or infinite"};
}

inline Converted to_amount(double value)
{
  return {value, value >= 0 && std::isfinite(value) ? nullptr : "NaN, infinite or negative"};
}

inline Converted to_fraction(double value)
{
  return {value,
          value >= 0 && value <= 1 ? nullptr : "no electron fraction, which lies from 0 to 1"};
}

inline Converted to_flag(double value)
{
  return {value != 0 ? 1.0 : 0.0, std::isnan(value) ? "NaN" : nullptr};
}

template <class Real>
Converted to_opacity(double value, Settings const& settings)
{
  bool const inverse = settings.quantity == Quantity::mean_free_path;
  if (inverse ? !(value > 0) : to_amount(value).fault != nullptr) {
    return {0, inverse ? "NaN, zero or negative, which no mean free path can be"
                       : to_amount(value).fault};
  }
  double const kappa = inverse ? settings.scale / value : settings.scale * value;
  if (kappa > std::numeric_limits<Real>::max()) {
    return {0, sizeof(Real) == 4
                   ? "too opaque and overflow single precision (try --precision double or --scale)"
                   : "too opaque and overflow double precision (try --scale)"};
  }
  return {kappa, nullptr};
}

/// Counts the values with the same fault as the first, and the others.
class BadValues {
public:
  /// `place()` names where the value is.
  template <class Place>
  void add(char const* fault, double value, Place const& place)
  {
    if (alike_ == 0) {
      fault_ = fault;
      place_ = concat(place(), ", which holds ", value);
    }
    ++(fault_ == fault ? alike_ : others_);
  }

  void require_none(std::string const& source) const
  {
    require(alike_ == 0, source, " has ", alike_,
            alike_ == 1 ? " value that is " : " values that are ", fault_, ", first at ", place_,
            others_ == 0 ? "" : concat("; ", others_, " more are bad in another way"));
  }

private:
  std::string fault_, place_;
  Index alike_ = 0, others_ = 0;
};

} // namespace miniapp
