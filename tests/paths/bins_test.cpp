// Energy bins, on a grid and on a tree.
#include "support/checks.hpp"
#include "support/cloud.hpp"
#include "support/reference.hpp"

namespace testing_support {
namespace {

constexpr int bin_count = 20;

/// Bins take turns between two shapes, and each has its own scale.
double bin_opacity(int bin, Point const& p)
{
  return (1 + bin) * std::exp(-4 * distance(p, {0, 0, bin % 2 == 0 ? 0.3 : -0.3}));
}

void expect_two_families(std::vector<int> const& path_bins)
{
  ASSERT_EQ(path_bins.size(), std::size_t{bin_count});
  for (int bin = 0; bin < bin_count; ++bin) {
    EXPECT_EQ(path_bins[bin], path_bins[bin % 2]);
    EXPECT_EQ(path_bins[bin] % 2, bin % 2);
  }
}

Scene bin_scene(int bin)
{
  return {{20, 22, 70}, [&](Triple c) {
            return bin_opacity(bin, {0.1 * double(c[0]) - 0.93, 0.1 * double(c[1]) - 1.07,
                                     0.03 * double(c[2]) - 1});
          }};
}

template <class Layout>
void check_grid_bins()
{
  Kokkos::View<double****, Layout> const kappa("moda::test::kappa", bin_count, 20, 22, 70);
  Kokkos::View<double****, Layout> const tau("moda::test::tau", bin_count, 20, 22, 70);
  auto const bin_of = [](auto const& bins, int bin) {
    return Kokkos::subview(bins, bin, Kokkos::ALL, Kokkos::ALL, Kokkos::ALL);
  };
  for (int bin = 0; bin < bin_count; ++bin) {
    Kokkos::deep_copy(bin_of(kappa, bin), to_device<double>(bin_scene(0), bin_scene(bin).kappa));
  }
  moda::GridSolver<double, 3> solver({}, geometry_of(bin_scene(0)));
  solver.solve_bins(kappa, tau, 2);
  auto const path_bins = solver.statistics().path_bins;
  expect_two_families(path_bins);
  for (int bin = 0; bin < bin_count; ++bin) {
    auto const steps = solve<double>(bin_scene(path_bins[bin])).steps;
    EXPECT_TRUE(all_near(to_host(bin_of(tau, bin)), follow_steps(bin_scene(bin), steps), 1e-13));
  }
  solver.solve_bins(kappa, tau);
  EXPECT_TRUE(all_near(to_host(bin_of(tau, 7)), solve<double>(bin_scene(7)).tau, 0));
  EXPECT_THAT(refusal([&] { solver.solve_bins(kappa, tau, -1); }), testing::HasSubstr("paths"));
}

TEST(Bins, OnAGridEachFollowsThePathsOfItsLike)
{
  check_grid_bins<Kokkos::LayoutRight>();
  check_grid_bins<Kokkos::LayoutLeft>();
}

TEST(Bins, OnATreeEachFollowsThePathsOfItsLike)
{
  Cloud cloud = ball(3000);
  Kokkos::View<double**> const kappa("moda::test::kappa", bin_count, cloud.size());
  Kokkos::View<double**> const tau("moda::test::tau", bin_count, cloud.size());
  std::vector<std::vector<double>> alone;
  for (int bin = 0; bin < bin_count; ++bin) {
    for (int i = 0; i < cloud.size(); ++i) {
      cloud.kappa[i] = bin_opacity(bin, cloud.positions[i]);
    }
    Kokkos::deep_copy(Kokkos::subview(kappa, bin, Kokkos::ALL),
                      list_on_device<double>(cloud.kappa));
    alone.push_back(cloud.depths());
  }
  moda::TreeSolver<double> solver({}, cloud.options);
  solver.build(cloud.particles<double>());
  solver.solve_bins(kappa, tau, 2);
  expect_two_families(solver.statistics().path_bins);
  for (int bin = 0; bin < bin_count; ++bin) {
    EXPECT_TRUE(all_near(to_host(Kokkos::subview(tau, bin, Kokkos::ALL)), alone[bin], 1e-9));
  }
}

} // namespace
} // namespace testing_support
