#include <moda/mesh/steps.hpp>

#include <moda/core/methods.hpp>

#include <cmath>
#include <numeric>

namespace moda::detail {
namespace {

bool is_allowed(PerAxis<Index> const& step, Box const& box, Method method)
{
  Index length_squared = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(step[axis]) >= box.whole[axis] && !box.periodic[axis]) {
      return false;
    }
    length_squared += step[axis] * step[axis];
  }
  bool const is_primitive = std::gcd(step[0], std::gcd(step[1], step[2])) == 1;
  return is_primitive && length_squared <= info(method).longest_step_squared;
}

} // namespace

template <class Real>
std::vector<Step<Real>> make_steps(Box const& box, AxisOrder order, Options const& options)
{
  std::vector<Step<Real>> steps(step_codes);
  for (int code = 0; code < step_codes; ++code) {
    PerAxis<Index> const cells = AxisOrder{}.per_axis(step_of_code(code));
    Step<Real>& step = steps[code];
    step.code = code;
    step.offset = order.cell(cells);
    if (!options.paper) { // The paper's rule reads the two ends alone.
      step.inward = step.offset / Cell{2, 2, 2};
    }
    if (is_allowed(cells, box, options.method)) {
      auto const span = [&](int axis) {
        return static_cast<double>(cells[axis]) * box.spacing[axis];
      };
      step.weight = static_cast<Real>(std::hypot(span(0), span(1), span(2)) / 4);
    }
  }
  return steps;
}

template std::vector<Step<float>> make_steps(Box const&, AxisOrder, Options const&);
template std::vector<Step<double>> make_steps(Box const&, AxisOrder, Options const&);

} // namespace moda::detail
