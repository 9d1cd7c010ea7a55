#include <moda/core/options.hpp>

#include <moda/core/detail/require.hpp>

#include <cmath>

namespace moda {

void validate(Options const& options)
{
  using detail::require;
  require(options.f_dec > 0 && options.f_dec <= 1, "f_dec must be above 0 and at most 1, not ",
          options.f_dec);
  require(std::abs(options.cos_limit) <= 1, "cos_limit must be from -1 to 1, not ",
          options.cos_limit);
  require(options.samples >= 6 && options.samples <= Options::most_samples,
          "samples must be from 6 to ", Options::most_samples, ", not ", options.samples);
  require(options.max_radius >= 0, "max_radius must be positive, or 0 for no limit, not ",
          options.max_radius);
  require(options.leaf_size >= 1, "leaf_size must be at least 1, not ", options.leaf_size);
  require(std::isfinite(options.tau_boundary) && options.tau_boundary >= 0,
          "tau_boundary must be finite and not negative, not ", options.tau_boundary);
}

} // namespace moda
