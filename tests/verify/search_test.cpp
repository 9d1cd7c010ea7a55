// The check of the search passes MODA, and fails other ways to find valid chains.
#include "support/checks.hpp"
#include "support/conformance.hpp"
#include "support/reference.hpp"
#include "support/views.hpp"

#include <moda/verify/grid.hpp>

#include <algorithm>
#include <random>

namespace testing_support::search_checks {
namespace {

using moda::verify::Faults;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

char const* const needless_repair = "needed no repair";
char const* const wrong_repair = "nor the repair's";

/// The faults of a solution, if it claims to be MODA's for this scene. Its chains must be valid, so
/// that no other check would find them.
template <class Real = float>
Faults faults_of(Scene const& scene, Solution const& solution)
{
  moda::verify::GridChecker<Real, 3> const checker({}, geometry_of(scene), scene.options);
  auto const kappa = to_device<Real>(scene, scene.kappa);
  auto const tau = to_device<Real, Kokkos::LayoutLeft>(scene, solution.tau);
  auto const successors = successors_of(scene, solution.steps);
  EXPECT_THAT(checker.check_chains(kappa, tau, successors), IsEmpty());
  return checker.check_search(kappa, tau, successors);
}

void expect_to_pass(Scene const& scene)
{
  EXPECT_THAT(faults_of<float>(scene, solve<float>(scene)), IsEmpty());
  EXPECT_THAT(faults_of<double>(scene, solve<double>(scene)), IsEmpty());
}

Solution along(Scene const& scene, std::vector<Triple> const& steps)
{
  return {follow_steps(scene, steps), steps};
}

/// Points the cells that `steps` leave blocked along their least-cost paths.
std::vector<Triple> with_least_cost_repair(Scene const& scene, std::vector<Triple> steps)
{
  std::vector<double> const unrepaired = follow_steps(scene, steps);
  std::vector<double> const tau = fill_least_cost(scene, unrepaired);
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const cell = scene.cell(i);
    double least = HUGE_VAL;
    for (Triple const& step : all_steps()) {
      if (unrepaired[i] != HUGE_VAL || !scene.contains(plus(cell, step))) {
        continue;
      }
      double const depth = tau[scene.place(plus(cell, step))] + cost(scene, cell, step);
      if (depth < least) {
        least = depth;
        steps[i] = step;
      }
    }
  }
  return steps;
}

/// A smooth cloud in which no cell is blocked and no two are equally opaque. All are sampled.
Scene cloud()
{
  Scene scene({15, 16, 17}, [](Triple c) {
    return std::exp(-std::hypot(double(c[0]) - 7.213, double(c[1]) - 6.937, double(c[2]) - 8.571) /
                    5);
  });
  scene.spacing = {0.93, 1.0, 1.17};
  for (Index i = 0; i < scene.size(); ++i) {
    scene.mask.push_back(static_cast<std::uint8_t>(scene.radius(scene.cell(i)) > 7));
  }
  return scene;
}

Scene clumps()
{
  return {{30, 30, 40}, [](Triple c) {
            return std::exp(2 * std::sin(0.7 * double(c[0])) * std::sin(0.5 * double(c[1])) +
                            std::sin(0.6 * double(c[2]) + 0.2 * double(c[0])));
          }};
}

/// A plane with a clear valley inside an opaque ring, where all cells are blocked and sampled.
Scene ring()
{
  return {{1, 61, 63}, [](Triple c) {
            double const r = std::hypot(double(c[1]) - 30.3, double(c[2]) - 31.6);
            return 5 * std::exp(-r * r / 60) + 2 * std::exp(-(r - 17) * (r - 17) / 12);
          }};
}

class SearchOfRandomScene : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, SearchOfRandomScene, testing::Range(0U, 100U));

TEST_P(SearchOfRandomScene, PassesInBothPrecisions) { expect_to_pass(random_scene(GetParam())); }

TEST(SearchCheck, PassesFlatFieldsOfAnyShape)
{
  // The thin axis of the last shape is narrower than one cell of the others.
  for (Triple const shape : {Triple{1, 1, 1}, Triple{1, 90, 1}, Triple{31, 1, 40},
                             Triple{12, 13, 14}, Triple{12, 13, 3}}) {
    for (double const opacity : {0.0, 1e-35, 3.0, 1e33}) {
      Scene scene(shape, [&](Triple) { return opacity; });
      scene.spacing[2] = shape[2] == 3 ? 0.1 : 1;
      expect_to_pass(scene);
      scene.options.f_dec = 1;
      scene.options.samples = 12; // In a plane, some points then lie half-way between two cells.
      expect_to_pass(scene);
    }
  }
}

TEST(SearchCheck, PassesTheSerialReference)
{
  for (Scene const& scene : {cloud(), clumps(), ring()}) {
    std::vector<Triple> const steps = with_least_cost_repair(scene, searched_steps(scene));
    EXPECT_THAT(faults_of<double>(scene, along(scene, steps)), IsEmpty());
  }
}

TEST(SearchCheck, PassesDecisionsThatRoundingHasMade)
{
  // One cell in 30 is within a few parts in a million of being a hit for the others.
  for (double const f_dec : {1.0, 0.7}) {
    std::mt19937 random(3);
    Scene scene({15, 16, 17}, [&](Triple) {
      double const level = random() % 30 == 0 ? 1.4 * f_dec : 1.4;
      double const noise = 0x1p-23 * double(random() % 32);
      return double{static_cast<float>(level * (1 + noise))};
    });
    scene.spacing = {1.1, 1.3, 1.2};
    scene.options.f_dec = f_dec;
    EXPECT_FALSE(solve<float>(scene).steps == solve<double>(scene).steps) << f_dec;
    expect_to_pass(scene);
  }
}

TEST(SearchCheck, FailsTheNextStepToTheRightOneInEveryCell)
{
  Scene const scene = cloud();
  Solution solution = solve<double>(scene);
  ASSERT_EQ(solution.blocked_cells, 0);
  int cells = 0;
  for (Index i = 0; i < scene.size(); ++i) {
    if (scene.escapes(scene.cell(i))) {
      continue;
    }
    ++cells;
    Triple const best = solution.steps[i];
    std::vector<Triple> others;
    std::copy_if(all_steps().begin(), all_steps().end(), std::back_inserter(others),
                 [&](Triple step) { return step != best; });
    solution.steps[i] = best_aligned({double(best[0]), double(best[1]), double(best[2])}, others);
  }
  moda::verify::GridChecker<double, 3> const checker({}, geometry_of(scene), scene.options);
  Faults const faults = checker.check_search(to_device<double>(scene, scene.kappa),
                                             to_device<double>(scene, solution.tau),
                                             successors_of(scene, solution.steps));
  EXPECT_THAT(faults, Contains(HasSubstr("no repair, in " + std::to_string(cells) + " cells")));
}

TEST(SearchCheck, FailsTheLeastCostPaths)
{
  for (Scene const& scene : {cloud(), clumps(), ring()}) {
    expect_to_pass(scene);
    EXPECT_THAT(faults_of(scene, solve<float>(with(scene, moda::Method::shortest))),
                ElementsAre(HasSubstr(needless_repair)));
  }
}

TEST(SearchCheck, FailsASolverWithOtherSettings)
{
  std::vector<std::function<void(Scene&)>> const changes{
      [](Scene& scene) { scene.options.f_dec = 0.52; },
      [](Scene& scene) { scene.options.cos_limit = 0.95; },
      [](Scene& scene) { scene.options.samples = 60; },
      [](Scene& scene) { scene.options.max_radius = 2; },
      [](Scene& scene) { scene.vertex_centred[0] = true; }};
  for (Scene scene : {cloud(), clumps()}) {
    scene.mirror[0] = true;
    for (std::size_t number = 0; number < changes.size(); ++number) {
      Scene other = scene;
      changes[number](other);
      EXPECT_THAT(faults_of(scene, solve<float>(other)), Contains(HasSubstr(needless_repair)))
          << "change " << number;
    }
  }
}

TEST(SearchCheck, FailsTheRepairOfCellsThatWereNotBlocked)
{
  // The cells of one plane lose their steps, and so block the chains that pass through them.
  Scene const scene = cloud();
  std::vector<Triple> const searched = searched_steps(scene);
  std::vector<Triple> cut = searched;
  std::fill(cut.begin() + scene.place({7, 0, 0}), cut.begin() + scene.place({8, 0, 0}), Triple{});
  std::vector<Triple> const steps = with_least_cost_repair(scene, cut);
  int changed = 0;
  for (Index i = 0; i < scene.size(); ++i) {
    changed += static_cast<int>(steps[i] != searched[i]);
  }
  EXPECT_THAT(faults_of<double>(scene, along(scene, steps)),
              ElementsAre(HasSubstr("no repair, in " + std::to_string(changed) + " cells")));
}

TEST(SearchCheck, FailsARepairThatMissesTheLeastCostByATenThousandth)
{
  Scene const scene = ring();
  std::vector<Triple> const searched = searched_steps(scene);
  std::vector<double> const unrepaired = follow_steps(scene, searched);
  Solution const solution = solve<float>(scene);
  for (Index i = 0; i < scene.size(); ++i) {
    if (unrepaired[i] != HUGE_VAL) {
      continue;
    }
    Triple const cell = scene.cell(i);
    for (Triple const& step : all_steps()) {
      if (step[0] != 0 || step == searched[i]) {
        continue;
      }
      double const next_depth = solution.tau[scene.place(plus(cell, step))];
      double const excess = (next_depth + cost(scene, cell, step)) / solution.tau[i] - 1;
      if (next_depth < solution.tau[i] && excess > 2e-5 && excess < 1e-4) {
        std::vector<Triple> steps = solution.steps;
        steps[i] = step;
        EXPECT_THAT(faults_of(scene, along(scene, steps)), ElementsAre(HasSubstr(wrong_repair)));
        return;
      }
    }
  }
  FAIL() << "no blocked cell has so close a second step";
}

TEST(SearchCheck, FailsTheLeastCostRepairUnderThePapersRules)
{
  Scene scene = ring();
  scene.options.paper = true;
  expect_to_pass(scene);

  std::vector<Triple> const steps = with_least_cost_repair(scene, searched_steps(scene));
  EXPECT_THAT(faults_of<double>(scene, along(scene, steps)), ElementsAre(HasSubstr(wrong_repair)));
}

TEST(SearchCheck, EndsOnSuccessorsThatAreNoChains)
{
  for (bool const paper : {false, true}) {
    Scene scene = ring();
    scene.options.paper = paper;
    std::mt19937 random(5);
    std::vector<unsigned> bytes(scene.size());
    std::generate(bytes.begin(), bytes.end(), [&] { return 50 + random() % 30; });
    auto const kappa = to_device<float>(scene, scene.kappa);
    moda::verify::GridChecker<float, 3> const checker({}, geometry_of(scene), scene.options);
    EXPECT_THAT(checker.check_search(kappa, kappa, to_device<std::uint8_t>(scene, bytes)),
                ElementsAre(HasSubstr(needless_repair), HasSubstr(wrong_repair)));
  }
}

TEST(SearchCheck, TakesGridsOfTwoAxes)
{
  Scene const scene = ring();
  moda::GridGeometry<2> geometry({scene.extents[1], scene.extents[2]});
  geometry.spacing = {0.5, 0.8};
  geometry.mirror = {true, true};
  geometry.vertex_centred = {false, true};
  auto const plane = [&] {
    return Kokkos::subview(to_device<float>(scene, scene.kappa), 0, Kokkos::ALL, Kokkos::ALL);
  };
  auto const kappa = plane();
  auto const tau = plane();
  moda::verify::GridChecker<float, 2> const checker({}, geometry);
  for (auto const method : {moda::Method::moda, moda::Method::shortest}) {
    moda::Options options;
    options.method = method;
    moda::GridSolver<float, 2> solver({}, geometry, options);
    solver.solve(kappa, tau);
    EXPECT_EQ(checker.check_search(kappa, tau, solver.successors()).empty(),
              method == moda::Method::moda);
  }
}

} // namespace
} // namespace testing_support::search_checks
