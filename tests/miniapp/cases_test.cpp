// The parts of a case that no run shows directly: its checksum, its tally of errors and its blocks.
#include "cases/common/error_tally.hpp"
#include "cases/grid/summary.hpp"

#include <gtest/gtest.h>

#include <numeric>

namespace miniapp {
namespace {

std::uint64_t checksum(std::vector<float> const& depths)
{
  Array<float> const values = support::upload({}, "moda::test::depths", depths);
  GridBlock const block(moda::GridGeometry<3>({2, 3, 4}));
  return checksum_of(GridFields<float>{block, {}, FieldBins<float>(values.data(), 1, 2, 3, 4)}, 0);
}

TEST(Checksum, SeesOneBitAndASwap)
{
  std::vector<float> depths(24);
  std::iota(depths.begin(), depths.end(), 1);
  std::uint64_t const before = checksum(depths);
  std::swap(depths[17], depths[0]);
  EXPECT_NE(checksum(depths), before);
  std::swap(depths[17], depths[0]);
  EXPECT_EQ(checksum(depths), before);
  depths[17] = std::nextafter(depths[17], 0.F);
  EXPECT_NE(checksum(depths), before);
}

/// Tallies errors of 0.001, 0.002, ... 1, one value `last`, and as many cells too shallow to count.
Errors tally_ramp(double last)
{
  ErrorTally const tally{};
  Kokkos::parallel_for(
      "moda::test::tally", 1001, KOKKOS_LAMBDA(int i) {
        tally.add(i < 1000 ? 1000.0 + i + 1 : last, 1000);
        tally.add(50, 0.1);
      });
  return tally.errors(World::alone());
}

TEST(ErrorTally, GivesTheMeanThePercentileAndTheLargest)
{
  Errors const errors = tally_ramp(1000);
  EXPECT_EQ(errors.cells, 1001);
  EXPECT_NEAR(errors.mean, 0.5, 1e-12);
  EXPECT_NEAR(errors.p99, 0.99, 0.005);
  EXPECT_EQ(errors.max, 1);
}

/// Tallies two errors, which stand for 2 cells and for 6.
Errors tally_sample_of_two(double first, double second)
{
  ErrorTally const tally{};
  Kokkos::parallel_for(
      "moda::test::tally_sample", 1, KOKKOS_LAMBDA(int) {
        tally.add(1 + first, 1, 2);
        tally.add(1 + second, 1, 6);
      });
  return tally.errors(World::alone());
}

TEST(ErrorTally, TheStandardErrorComesFromTheScatterAboutTheMean)
{
  EXPECT_NEAR(tally_sample_of_two(0.5, 0.5).uncertainty, 0, 1e-7);
  // The mean is 0.25, so the variance is (2 * 1 * 0.75² + 6 * 5 * 0.25²) / 8².
  EXPECT_NEAR(tally_sample_of_two(1, 0).uncertainty, std::sqrt(3.0) / 8, 1e-12);
}

TEST(ErrorTally, ANaNIsAHugeError) { EXPECT_GT(tally_ramp(NAN).mean, 1e20); }

TEST(Blocks, TwelveRanksCutABoxIntoCubes)
{
  using Triple = std::array<Index, 3>;
  EXPECT_EQ(block_of({20, 30, 20}, 12, 11).first, (Triple{10, 20, 10}));
  EXPECT_EQ(block_of({20, 30, 20}, 12, 11).extents, (Triple{10, 10, 10}));
  EXPECT_EQ(cells_of(block_of({20, 30, 20}, 12, 12)), 0);
}

} // namespace
} // namespace miniapp
