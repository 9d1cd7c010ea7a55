// What a Kokkos tool sees of the tree's solver.
#include "support/cloud.hpp"
#include "support/recorder.hpp"
#include "support/tuned.hpp"

namespace testing_support {
namespace {

class TreeTools : public testing::TestWithParam<moda::Method> {
protected:
  static Cloud star_of(int particles)
  {
    Cloud star = ball(particles);
    star.options.method = GetParam();
    return star;
  }
};
INSTANTIATE_TEST_SUITE_P(Methods, TreeTools,
                         testing::Values(moda::Method::moda, moda::Method::shortest));

TEST_P(TreeTools, EveryKernelAndViewIsLabelled)
{
  Recorder const seen;
  star_of(1000).depths<float>();
  // The sparse products are those of Kokkos Kernels, which may first scale their result.
  EXPECT_THAT(seen.kernels,
              testing::Each(testing::AnyOf(is_labelled(), testing::StartsWith("KokkosSparse::"),
                                           testing::StartsWith("KokkosBlas::"))));
  EXPECT_THAT(seen.allocations, testing::Each(is_labelled_allocation()));
  EXPECT_THAT(seen.regions, testing::Contains("moda::particle_steps"));
}

TEST_P(TreeTools, ASecondSolveAllocatesNothingAndCountsItsLaunches)
{
  Cloud const star = star_of(5000);
  auto const particles = star.particles<float>();
  auto const opacity = list_on_device<float>(star.kappa);
  auto const depth = list_on_device<float>(star.kappa);
  moda::TreeSolver<float> solver({}, star_of(1).options);
  solver.solve(particles, opacity, depth);
  Recorder const seen;
  solver.solve(particles, opacity, depth);
  EXPECT_THAT(seen.kernels, testing::Contains("moda::tree::chain_integration"));
  EXPECT_THAT(seen.allocations, testing::IsEmpty());
  EXPECT_EQ(counted_launches(solver.statistics()), seen.launches());
}

TEST_P(TreeTools, NoTuningChangesTheBits)
{
  Cloud const star = star_of(3000);
  std::vector<double> const usual = star.depths<float>();
  Tuned const tuned([](auto& numbers) {
    numbers.chunk_items = 3;
    numbers.nodes_per_list_entry = 1;
    numbers.workers_per_thread = 3;
    numbers.rounds_per_look = 1;
    numbers.cutoff_rise = 1000;
  });
  EXPECT_EQ(star.depths<float>(), usual);
}

// No SYCL device has a work-group of this size.
TEST_P(TreeTools, TheLargestChunkGivesTheSameBits)
{
  Cloud const star = star_of(3000);
  std::vector<double> const usual = star.depths<float>();
  Tuned const tuned([](auto& numbers) { numbers.chunk_items = 65536; });
  EXPECT_EQ(star.depths<float>(), usual);
}

TEST_P(TreeTools, TheBuildCountsItsLaunches)
{
  auto const particles = star_of(5000).particles<float>();
  moda::TreeSolver<float> solver({}, star_of(1).options);
  solver.build(particles);
  Recorder const seen;
  solver.build(particles);
  EXPECT_EQ(counted_launches(solver.statistics()), seen.launches());
}

} // namespace
} // namespace testing_support
