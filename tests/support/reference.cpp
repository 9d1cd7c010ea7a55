#include "support/reference.hpp"

#include <moda/support/thomson.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <utility>

namespace testing_support {
namespace {

using Vector = std::array<double, 3>;

double dot(Vector const& a, Vector const& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
double norm(Vector const& a) { return std::sqrt(dot(a, a)); }

Vector in_space(Scene const& scene, Triple d)
{
  return {double(d[0]) * scene.spacing[0], double(d[1]) * scene.spacing[1],
          double(d[2]) * scene.spacing[2]};
}

struct Sample {
  Vector unit;
  Triple offset;
};

std::vector<Vector> unit_vectors(std::vector<int> const& axes, int count)
{
  if (axes.size() == 3) {
    return moda::detail::thomson_points(count);
  }
  std::vector<Vector> points(axes.size() == 2 ? count : 2);
  for (std::size_t i = 0; i < points.size(); ++i) {
    double const angle = 2 * M_PI * double(i) / double(points.size());
    points[i][axes.back()] = std::sin(angle);
    points[i][axes.front()] = std::cos(angle);
  }
  return points;
}

std::vector<std::vector<Sample>> shells_of(Scene const& scene)
{
  std::vector<int> axes;
  double widest = 0;
  double diagonal = 0;
  bool is_closed = true;
  for (int axis = 0; axis < 3; ++axis) {
    if (scene.extents[axis] > 1) {
      axes.push_back(axis);
      widest = std::max(widest, scene.spacing[axis]);
      diagonal = std::hypot(diagonal, double(scene.extents[axis]) * scene.spacing[axis]);
      is_closed &= scene.periodic[axis] || (scene.mirror[axis] && scene.mirror_high[axis]);
    }
  }
  auto const& o = scene.options;
  int const last = o.max_radius > 0 ? o.max_radius : 200;
  std::vector<std::vector<Sample>> shells;
  auto const units = axes.empty() ? std::vector<Vector>{} : unit_vectors(axes, o.samples);
  for (int r = o.paper ? 1 : 2;; r += o.paper ? 1 : std::max(1, r / 4)) {
    auto& shell = shells.emplace_back();
    for (Vector const& unit : units) {
      shell.push_back({unit, {}});
      for (int const axis : axes) {
        shell.back().offset[axis] =
            std::lround(std::min(r, last) * unit[axis] / (scene.spacing[axis] / widest));
      }
    }
    if (r >= last || (is_closed && r * widest >= diagonal)) {
      return shells;
    }
  }
}

/// The mean free path. The outside is far clearer than a vacuum, which is far clearer than matter.
double weight(Scene const& scene, Triple cell)
{
  for (int axis = 0; axis < 3; ++axis) {
    Index const gap = scene.vertex_centred[axis] ? 0 : 1;
    Index const last = scene.extents[axis] - 1;
    while ((scene.mirror[axis] && cell[axis] < 0) ||
           (scene.mirror_high[axis] && cell[axis] > last)) {
      cell[axis] = cell[axis] < 0 ? -gap - cell[axis] : 2 * last + gap - cell[axis];
    }
  }
  if (!scene.contains(cell) || scene.escapes(cell)) {
    return 4096e100;
  }
  return 1 / std::max(scene.kappa[scene.place(cell)], 1e-100);
}

bool has_long_cells(Scene const& scene)
{
  std::vector<double> widths;
  for (int axis = 0; axis < 3; ++axis) {
    if (scene.extents[axis] > 1) {
      widths.push_back(scene.spacing[axis]);
    }
  }
  std::sort(widths.begin(), widths.end());
  return !widths.empty() && widths.back() > 4.04 * widths.front();
}

Vector direction_from(Scene const& scene, std::vector<std::vector<Sample>> const& shells,
                      Triple cell)
{
  double const own = weight(scene, cell);
  for (auto const& shell : shells) {
    Vector mean{};
    double best = 0;
    std::vector<Triple> clearest;
    for (Sample const& sample : shell) {
      double const w = weight(scene, plus(cell, sample.offset));
      for (int axis = 0; axis < 3; ++axis) {
        mean[axis] += w * sample.unit[axis];
      }
      if (w > best) {
        best = w;
        clearest.clear();
      }
      if (w == best && std::count(clearest.begin(), clearest.end(), sample.offset) == 0) {
        clearest.push_back(sample.offset);
      }
    }
    if (!(best > own / scene.options.f_dec)) {
      continue;
    }
    if (clearest.size() > 1) {
      return norm(mean) / (best - own) < double(clearest.size()) / 4 ? Vector{} : mean;
    }
    Vector const least = in_space(scene, clearest.front());
    double const widest_angle =
        std::acos(scene.options.cos_limit) * (has_long_cells(scene) ? 2 : 1);
    double const cos_limit = std::cos(std::min(widest_angle, M_PI));
    return dot(mean, least) >= cos_limit * norm(mean) * norm(least) ? mean : least;
  }
  return {};
}

bool method_has(Scene const& scene, Triple step)
{
  Index const squared = step[0] * step[0] + step[1] * step[1] + step[2] * step[2];
  return (scene.options.method != moda::Method::relax6 || squared == 1) &&
         (scene.options.method != moda::Method::relax26 || squared <= 3);
}

/// Gives each infinite value the least sum of `cost_of(cell, step)` on a way to a finite one.
std::vector<double> dijkstra(Scene const& scene, std::vector<double> tau,
                             std::function<double(Triple, Triple)> const& cost_of)
{
  using Entry = std::pair<double, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::vector<double> const given = tau;
  for (Index i = 0; i < scene.size(); ++i) {
    if (std::isfinite(tau[i])) {
      queue.emplace(tau[i], i);
    }
  }
  while (!queue.empty()) {
    auto const [depth, i] = queue.top();
    queue.pop();
    if (depth > tau[i]) {
      continue;
    }
    for (Triple const& step : all_steps()) {
      Triple const from = plus(scene.cell(i), step, -1);
      if (!scene.contains(from) || std::isfinite(given[scene.place(from)]) ||
          !method_has(scene, step)) {
        continue;
      }
      if (double const through = depth + cost_of(from, step); through < tau[scene.place(from)]) {
        tau[scene.place(from)] = through;
        queue.emplace(through, scene.place(from));
      }
    }
  }
  return tau;
}

} // namespace

std::vector<Triple> const& all_steps()
{
  static std::vector<Triple> const steps = [] {
    std::vector<Triple> found;
    for (Index i = 0; i < 125; ++i) {
      Triple const d{i / 25 - 2, i / 5 % 5 - 2, i % 5 - 2};
      if (std::gcd(d[0], std::gcd(d[1], d[2])) == 1) {
        found.push_back(d);
      }
    }
    return found;
  }();
  return steps;
}

Triple best_aligned(Vector const& direction, std::vector<Triple> const& steps, Vector const& widths)
{
  Triple best{};
  double largest = 0;
  for (Triple const& step : steps) {
    Vector const d{double(step[0]) * widths[0], double(step[1]) * widths[1],
                   double(step[2]) * widths[2]};
    if (double const cosine = dot(d, direction) / norm(d); cosine > largest) {
      largest = cosine;
      best = step;
    }
  }
  return best;
}

double cost(Scene const& scene, Triple from, Triple step)
{
  Triple const to = plus(from, step);
  Triple const v = scene.options.paper ? Triple{} : Triple{step[0] / 2, step[1] / 2, step[2] / 2};
  double sum = 0;
  for (Triple const& cell : {from, plus(from, v), plus(to, v, -1), to}) {
    sum += scene.kappa[scene.place(cell)];
  }
  return norm(in_space(scene, step)) * sum / 4;
}

std::vector<Triple> searched_steps(Scene const& scene)
{
  auto const shells = shells_of(scene);
  std::vector<Triple> steps(scene.size());
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const cell = scene.cell(i);
    if (scene.escapes(cell)) {
      continue;
    }
    Vector direction = direction_from(scene, shells, cell);
    Vector widths = scene.spacing;
    for (int axis = 0; axis < 3 && !has_long_cells(scene); ++axis) {
      direction[axis] /= std::exchange(widths[axis], 1);
    }
    std::vector<Triple> inside;
    std::copy_if(all_steps().begin(), all_steps().end(), std::back_inserter(inside),
                 [&](Triple step) { return scene.contains(plus(cell, step)); });
    steps[i] = best_aligned(direction, inside, widths);
  }
  return steps;
}

std::vector<double> follow_steps(Scene const& scene, std::vector<Triple> const& steps)
{
  std::vector<double> tau(scene.size(), NAN);
  for (Index start = 0; start < scene.size(); ++start) {
    std::vector<Index> chain;
    Index i = start;
    for (; std::isnan(tau[i]); i = scene.place(plus(scene.cell(i), steps[i]))) {
      if (scene.escapes(scene.cell(i))) {
        tau[i] = scene.options.tau_boundary;
        break;
      }
      tau[i] = HUGE_VAL; // which a loop finds when it comes back
      chain.push_back(i);
    }
    for (; !chain.empty(); chain.pop_back()) {
      tau[chain.back()] = tau[i] + cost(scene, scene.cell(chain.back()), steps[chain.back()]);
      i = chain.back();
    }
  }
  return tau;
}

std::vector<double> fill_least_cost(Scene const& scene, std::vector<double> tau)
{
  return dijkstra(scene, std::move(tau),
                  [&](Triple from, Triple step) { return cost(scene, from, step); });
}

double turning(Triple step, Triple chosen)
{
  Vector const d{double(step[0]), double(step[1]), double(step[2])};
  Vector const c{double(chosen[0]), double(chosen[1]), double(chosen[2])};
  if (step == chosen) {
    return 0; // The formula could round to less than that.
  }
  if (chosen == Triple{}) {
    return norm(d);
  }
  return norm(d) - dot(d, c) / norm(c);
}

std::vector<double> least_turning(Scene const& scene, std::vector<Triple> const& searched)
{
  std::vector<double> sums = follow_steps(scene, searched);
  std::replace_if(
      sums.begin(), sums.end(), [](double depth) { return depth != HUGE_VAL; }, 0.0);
  return dijkstra(scene, sums, [&](Triple from, Triple step) {
    return turning(step, searched[scene.place(from)]);
  });
}

std::vector<double> shortest_depths(Scene const& scene)
{
  return fill_least_cost(scene, follow_steps(scene, std::vector<Triple>(scene.size())));
}

} // namespace testing_support
