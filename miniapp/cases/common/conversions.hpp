// Checks each value of a file, and turns it into what the solver needs.
#pragma once

#include "options/request.hpp"

#include <cmath>
#include <limits>
#include <type_traits>

namespace miniapp {

struct Converted {
  /// This is 0 if there is a fault.
  double value;
  /// What is wrong with the file's value, or null. It completes the words "values that are".
  char const* fault;
};

inline Converted to_finite(double value)
{
  if (std::isfinite(value)) {
    return {value, nullptr};
  }
  return {0, "NaN or infinite"};
}

inline Converted to_amount(double value)
{
  if (std::isfinite(value) && value >= 0) {
    return {value, nullptr};
  }
  return {0, "NaN, infinite or negative"};
}

inline Converted to_fraction(double value)
{
  if (value >= 0 && value <= 1) {
    return {value, nullptr};
  }
  return {0, "no electron fraction, which lies from 0 to 1"};
}

inline Converted to_flag(double value)
{
  if (std::isnan(value)) {
    return {0, "NaN"};
  }
  return {static_cast<double>(value != 0), nullptr};
}

/// Converts a value of `quantity` to an opacity that Real can hold. A density is only scaled.
template <class Real>
struct ToOpacity {
  Quantity quantity;
  double scale;

  Converted operator()(double value) const
  {
    if (quantity == Quantity::mean_free_path) {
      if (value > 0) {
        return if_representable(scale / value);
      }
      return {0, "NaN, zero or negative, which no mean free path can be"};
    }
    if (Converted const amount = to_amount(value); amount.fault != nullptr) {
      return amount;
    }
    return if_representable(scale * value);
  }

  static Converted if_representable(double kappa)
  {
    if (kappa <= std::numeric_limits<Real>::max()) {
      return {kappa, nullptr};
    }
    if (std::is_same_v<Real, float>) {
      return {0, "too opaque and overflow single precision (try --precision double or --scale)"};
    }
    return {0, "too opaque and overflow double precision (try --scale)"};
  }
};

/// Does as `convert` does, but lets `fill` stand in for a missing value, which a file gives as NaN.
template <class Convert>
struct WithFill {
  Convert convert;
  std::optional<double> fill;
  /// What a missing value is called if nothing stands in for it.
  std::string fault;

  Converted operator()(double value) const
  {
    if (!std::isnan(value)) {
      return convert(value);
    }
    if (fill) {
      return convert(*fill);
    }
    return fault.empty() ? convert(value) : Converted{0, fault.c_str()};
  }
};

/// The conversion for the values of a grid or a mesh. `missing_mark` names what marks those that
/// are missing, or is empty.
template <class Real>
WithFill<ToOpacity<Real>> to_opacity_of(Request const& request, Quantity quantity, double scale,
                                        std::string const& missing_mark)
{
  WithFill<ToOpacity<Real>> to_opacity{{quantity, scale}, request.fill, ""};
  if (!missing_mark.empty()) {
    char const* const vacuum = quantity == Quantity::mean_free_path ? "inf" : "0";
    to_opacity.fault = concat("NaN, or missing by ", missing_mark, " (--fill ", vacuum,
                              " takes them for a vacuum)");
  }
  return to_opacity;
}

/// Converts the values of one dataset or column, and remembers those that are bad. One message can
/// then tell how many there are and where the first is.
class BadValues {
public:
  /// Returns `convert(value)`. `place()` is called only for the first bad value, and names it.
  template <class Convert, class Place>
  double converted(double value, Convert const& convert, Place const& place)
  {
    Converted const result = convert(value);
    if (result.fault == nullptr) {
      return result.value;
    }
    if (alike_ == 0) {
      first_fault_ = result.fault;
      first_place_ = concat(place(), ", which holds ", value);
    }
    if (first_fault_ == result.fault) {
      ++alike_;
    } else {
      ++others_;
    }
    return result.value;
  }

  void require_none(std::string const& source) const
  {
    if (alike_ == 0) {
      return;
    }
    char const* const values = alike_ == 1 ? " value that is " : " values that are ";
    std::string message =
        concat(source, " has ", alike_, values, first_fault_, ", first at ", first_place_);
    if (others_ != 0) {
      message += concat("; ", others_, " more are bad in another way");
    }
    throw InputError(message);
  }

private:
  std::string first_fault_, first_place_;
  /// The values with the same fault as the first, and those with another.
  Index alike_ = 0, others_ = 0;
};

/// Throws unless each bin's opacity can be computed.
inline void require_ye(Request const& request, bool input_has_ye)
{
  require(!request.needs_ye() || request.ye || input_has_ye,
          "the opacity of electron neutrinos needs --ye, with the name of a dataset or a value, as "
          "in --ye ye or --ye 0.3");
}

} // namespace miniapp
