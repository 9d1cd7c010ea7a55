#include "errors.hpp"
#include "grid/verification.hpp"
#include "support/checks.hpp"
#include "support/reference.hpp"
#include "support/views.hpp"

namespace testing_support {
namespace {

using testing::Contains;
using testing::HasSubstr;

class Verification : public testing::Test {
protected:
  // A vacuum around a block, so that there are level stretches as well as slopes.
  Scene scene{{20, 20, 40}, [](Triple c) { return c[2] >= 20 && c[2] < 30 ? 1 : 0; }};
  Solution solution = solve<float>(scene);
  Index deep = scene.place({10, 10, 25});

  miniapp::GridResult<float> result() const
  {
    return {{geometry_of(scene)},
            to_device<float>(scene, scene.kappa),
            to_device<float>(scene, solution.tau),
            scene.options,
            miniapp::World::alone()};
  }

  std::uint64_t checksum() const
  {
    auto const tau = result().tau;
    return checksum_of(
        result().grid,
        miniapp::Bins<float>(tau.data(), 1, tau.extent(0), tau.extent(1), tau.extent(2)), 0);
  }

  miniapp::Faults faults() const
  {
    std::vector<Index> bytes;
    for (Triple const& d : solution.steps) {
      bytes.push_back(25 * (d[0] + 2) + 5 * (d[1] + 2) + d[2] + 2);
    }
    auto found = result().check_depths();
    for (auto const& fault : result().check_chains(to_device<std::uint8_t>(scene, bytes))) {
      found.push_back(fault);
    }
    return found;
  }
};

TEST_F(Verification, PassesTheSolversResult) { EXPECT_THAT(faults(), testing::IsEmpty()); }

TEST_F(Verification, FailsADepthThatIsOffByAHundredThousandth)
{
  solution.tau[deep] *= 1.00001;
  EXPECT_THAT(faults(), Contains(HasSubstr("not its successor's plus the step")));
}

TEST_F(Verification, FailsANaN)
{
  solution.tau[deep] = NAN;
  EXPECT_THAT(faults(), Contains(HasSubstr("not finite")));
}

TEST_F(Verification, FailsAShiftOfEveryDepth)
{
  for (double& tau : solution.tau) {
    tau += 1;
  }
  EXPECT_THAT(faults(), Contains(HasSubstr("an escape cell does not hold")));
}

TEST_F(Verification, FailsALoopThatCostsNothing)
{
  solution.steps[scene.place({10, 10, 8})] = {1, 0, 0};
  solution.steps[scene.place({11, 10, 8})] = {0, 1, 0};
  solution.steps[scene.place({11, 11, 8})] = {-1, -1, 0};
  EXPECT_THAT(faults(), testing::ElementsAre(HasSubstr("never escapes")));
}

TEST_F(Verification, FailsAStepOutOfTheGrid)
{
  solution.steps[scene.place({1, 10, 8})] = {-2, 1, 0};
  EXPECT_THAT(faults(), Contains(HasSubstr("outside the grid in 1 cell")));
}

TEST_F(Verification, FailsRaysThatAreNotTheLeast)
{
  scene = Scene({9, 9, 9}, [](Triple) { return 2; });
  solution.tau = shortest_depths(scene); // in a uniform box those paths are straight
  EXPECT_THAT(result().check_rays(), testing::IsEmpty());
  solution.tau[scene.place({4, 3, 2})] *= 1.001;
  EXPECT_THAT(result().check_rays(), Contains(HasSubstr("along the rays in 1 cell")));
}

TEST_F(Verification, TheChecksumSeesOneBitAndASwap)
{
  auto const before = checksum();
  std::swap(solution.tau[deep], solution.tau[0]);
  EXPECT_NE(checksum(), before);
  std::swap(solution.tau[deep], solution.tau[0]);
  EXPECT_EQ(checksum(), before);
  solution.tau[deep] = std::nextafter(static_cast<float>(solution.tau[deep]), 0.F);
  EXPECT_NE(checksum(), before);
}

/// Errors of 0.001, 0.002, ... 1, then one of `last`, and as many cells too shallow to count.
miniapp::Errors tally_ramp(double last)
{
  miniapp::ErrorTally const tally{};
  Kokkos::parallel_for(
      "moda::test::tally", 1001, KOKKOS_LAMBDA(int i) {
        tally.add(i < 1000 ? 1000.0 + i + 1 : last, 1000);
        tally.add(50, 0.1);
      });
  return tally.errors(miniapp::World::alone());
}

TEST(ErrorTally, GivesTheMeanThePercentileAndTheLargest)
{
  miniapp::Errors const errors = tally_ramp(1000);
  EXPECT_EQ(errors.cells, 1001);
  EXPECT_NEAR(errors.mean, 0.5, 1e-12);
  EXPECT_NEAR(errors.p99, 0.99, 0.005);
  EXPECT_EQ(errors.max, 1);
}

TEST(ErrorTally, ANaNIsAHugeError) { EXPECT_GT(tally_ramp(NAN).mean, 1e20); }

} // namespace
} // namespace testing_support
