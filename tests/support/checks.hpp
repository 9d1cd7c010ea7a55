#pragma once

#include <moda/core/error.hpp>

#include <gmock/gmock.h>

#include <cmath>
#include <vector>

namespace testing_support {

/// Whether each value is within a fraction `tolerance` of the expected one, which must be finite.
inline testing::AssertionResult all_near(std::vector<double> const& values,
                                         std::vector<double> const& expected, double tolerance)
{
  if (values.size() != expected.size() || values.empty()) {
    return testing::AssertionFailure() << values.size() << " values for " << expected.size();
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(expected[i]) ||
        !(std::abs(values[i] - expected[i]) <= tolerance * expected[i])) {
      return testing::AssertionFailure()
             << "value " << i << " is " << values[i] << ", not " << expected[i];
    }
  }
  return testing::AssertionSuccess();
}

/// The message of the InputError that `work` throws.
template <class Work>
std::string refusal(Work const& work)
{
  try {
    work();
  } catch (moda::InputError const& error) {
    return error.what();
  }
  return "nothing was refused";
}

} // namespace testing_support
