// What a Kokkos tool sees of the grid's solvers.
#include "support/conformance.hpp"
#include "support/recorder.hpp"
#include "support/views.hpp"

namespace testing_support {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::EndsWith;
using testing::IsEmpty;
using testing::StartsWith;

constexpr std::array all_rays{moda::Rays::local, moda::Rays::local_shared, moda::Rays::global};

class Tools : public EachKernel {
protected:
  // The hollow in the middle is blocked, so that the repair runs too.
  Scene scene =
      with(Scene({24, 24, 128},
                 [](Triple c) { return 1.0 + std::hypot(c[0] - 12, c[1] - 12, c[2] - 64); }),
           GetParam());
  Kokkos::View<float***, Kokkos::LayoutLeft> left =
      to_device<float, Kokkos::LayoutLeft>(scene, scene.kappa);
  Kokkos::View<float***, Kokkos::LayoutRight> kappa = to_device<float>(scene, scene.kappa);
  Kokkos::View<float***, Kokkos::LayoutRight> tau = to_device<float>(scene, scene.kappa);

  moda::GridSolver<float, 3> solver_for(moda::Method method) const
  {
    return {{}, geometry_of(scene), with(scene, method).options};
  }

  template <class Solver>
  void expect_a_quiet_second_solve(Solver& solver)
  {
    solver.solve(kappa, tau);
    Recorder const seen;
    solver.solve(kappa, tau);
    EXPECT_THAT(seen.kernels, Contains(StartsWith("moda::")));
    EXPECT_EQ(counted_launches(solver.statistics()), seen.launches());
    EXPECT_THAT(seen.allocations, IsEmpty());
    // A set of cells, with a bit for each, is the most that may be copied or cleared.
    EXPECT_LE(seen.largest_copy, static_cast<std::uint64_t>(scene.size() / 8));
  }
};
MODA_FOR_EACH_KERNEL(Tools);

TEST_P(Tools, EveryKernelAndViewIsLabelled)
{
  Recorder const seen;
  auto solver = solver_for(moda::Method::moda);
  solver.find_paths(left);
  solver.integrate(kappa, tau);
  solver_for(moda::Method::eikonal).solve(kappa, tau);
  for (auto const rays : all_rays) {
    moda::RaySolver<float, 3>({}, geometry_of(scene), rays, scene.options).solve(kappa, tau);
  }
  EXPECT_THAT(seen.kernels, testing::Each(is_labelled()));
  EXPECT_THAT(seen.allocations, testing::Each(is_labelled_allocation()));
  EXPECT_THAT(seen.kernels, Contains(EndsWith("::relax_labels")));
  EXPECT_THAT(seen.allocations, Contains("moda::grid::successors"));
}

TEST_P(Tools, EachStageIsARegionAndARowOfTheStatistics)
{
  auto solver = solver_for(moda::Method::moda);
  Recorder const seen;
  solver.solve(kappa, tau);
  if (GetParam() == moda::Kernel::plain) {
    EXPECT_THAT(seen.regions,
                ElementsAre("moda::transparency", "moda::shell_search", "moda::successor_selection",
                            "moda::chain_integration", "moda::repair"));
    EXPECT_THAT(seen.kernels, testing::Not(Contains(StartsWith("moda::vector::"))));
    // As reductions, the two heaviest kernels would get only a few of a GPU's threads.
    EXPECT_THAT(seen.loops, Contains("moda::grid::shell_search"));
    EXPECT_THAT(seen.loops, Contains("moda::grid::successor_selection"));
  } else {
    EXPECT_THAT(seen.regions,
                ElementsAre("moda::transparency", "moda::shell_bounds", "moda::shell_search",
                            "moda::chain_integration", "moda::repair"));
    EXPECT_THAT(seen.kernels, Contains("moda::vector::shell_search"));
  }
  std::vector<std::string> rows;
  for (moda::StageTime const& stage : solver.statistics().stages) {
    rows.push_back("moda::" + std::string(stage.name));
  }
  EXPECT_EQ(rows, seen.regions);
}

TEST_P(Tools, ASecondSolveAllocatesNothingCopiesNoFieldAndCountsItsLaunches)
{
  auto solver = solver_for(moda::Method::moda);
  expect_a_quiet_second_solve(solver);
  EXPECT_GT(solver.statistics().blocked_cells, 0);
  solver = solver_for(moda::Method::shortest);
  expect_a_quiet_second_solve(solver);
  for (auto const rays : all_rays) {
    moda::RaySolver<float, 3> ray_solver({}, geometry_of(scene), rays, scene.options);
    expect_a_quiet_second_solve(ray_solver);
  }
}

TEST_P(Tools, ASecondEikonalSolveAllocatesNothing)
{
  auto solver = solver_for(moda::Method::eikonal);
  solver.solve(kappa, tau);
  Recorder const seen;
  solver.solve(kappa, tau);
  EXPECT_THAT(seen.kernels, Contains(StartsWith("moda::")));
  EXPECT_THAT(seen.allocations, IsEmpty());
  EXPECT_EQ(counted_launches(solver.statistics()), seen.launches());
}

} // namespace
} // namespace testing_support
