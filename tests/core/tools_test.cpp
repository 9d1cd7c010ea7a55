// What a Kokkos tool sees of the solvers.
#include "support/cloud.hpp"

#include <gmock/gmock.h>

namespace testing_support {
namespace {

using testing::AnyOf;
using testing::Contains;
using testing::Each;
using testing::IsEmpty;
using testing::StartsWith;

/// Records Kokkos's events while it lives.
class Recorder {
public:
  std::vector<std::string> kernels, allocations, regions;
  std::uint64_t largest_copy = 0;

  Recorder()
  {
    namespace tools = Kokkos::Tools::Experimental;
    active = this;
    tools::set_begin_parallel_for_callback(kernel);
    tools::set_begin_parallel_reduce_callback(kernel);
    tools::set_begin_parallel_scan_callback(kernel);
    tools::set_push_region_callback([](char const* name) { active->regions.emplace_back(name); });
    tools::set_allocate_data_callback([](Space, char const* name, void const*, std::uint64_t) {
      active->allocations.emplace_back(name);
    });
    tools::set_begin_deep_copy_callback(
        [](Space, char const*, void const*, Space, char const*, void const*, std::uint64_t bytes) {
          active->largest_copy = std::max(active->largest_copy, bytes);
        });
  }
  Recorder(Recorder const&) = delete;
  Recorder& operator=(Recorder const&) = delete;
  ~Recorder() { Kokkos::Tools::Experimental::set_callbacks(before_); }

private:
  using Space = Kokkos::Tools::SpaceHandle;
  static inline Recorder* active = nullptr;

  static void kernel(char const* name, std::uint32_t /*device*/, std::uint64_t* /*id*/)
  {
    active->kernels.emplace_back(name);
  }

  Kokkos::Tools::Experimental::EventSet before_ = Kokkos::Tools::Experimental::get_callbacks();
};

class Tools : public testing::Test {
protected:
  // The hollow in the middle is blocked, so that the repair runs too.
  Scene scene{{24, 24, 128},
              [](Triple c) { return 1.0 + std::hypot(c[0] - 12, c[1] - 12, c[2] - 64); }};
  Kokkos::View<float***, Kokkos::LayoutLeft> left =
      to_device<float, Kokkos::LayoutLeft>(scene, scene.kappa);
  Kokkos::View<float***, Kokkos::LayoutRight> kappa = to_device<float>(scene, scene.kappa);
  Kokkos::View<float***, Kokkos::LayoutRight> tau = to_device<float>(scene, scene.kappa);

  template <class Solver>
  void expect_a_quiet_second_solve(Solver& solver)
  {
    solver.solve(kappa, tau);
    Recorder const seen;
    solver.solve(kappa, tau);
    EXPECT_THAT(seen.kernels, Contains(StartsWith("moda::")));
    EXPECT_THAT(seen.allocations, IsEmpty());
    EXPECT_LE(seen.largest_copy, static_cast<std::uint64_t>(scene.size() / 8)); // a bit a cell
  }
};

TEST_F(Tools, EveryKernelAndViewIsLabelled)
{
  Recorder const seen;
  moda::GridSolver<float, 3> solver({}, geometry_of(scene));
  solver.find_paths(left);
  solver.integrate(kappa, tau);
  for (auto const rays : {moda::Rays::local, moda::Rays::local_shared, moda::Rays::global}) {
    moda::RaySolver<float, 3>({}, geometry_of(scene), rays).solve(kappa, tau);
  }
  moda::Options options;
  options.method = moda::Method::eikonal;
  moda::GridSolver<float, 3>({}, geometry_of(scene), options).solve(kappa, tau);
  ball(1000).depths<float>();
  // Kokkos 3 gives the last name to its threads' scratch. A View without a label has an empty one.
  auto const labelled = Each(AnyOf(StartsWith("moda::"), StartsWith("Kokkos"), "[unlabeled]"));
  EXPECT_THAT(seen.kernels, labelled);
  EXPECT_THAT(seen.allocations, labelled);
  EXPECT_THAT(seen.kernels, Contains("moda::grid::relax_labels"));
  EXPECT_THAT(seen.allocations, Contains("moda::grid::successors"));
  EXPECT_THAT(seen.regions, Contains("moda::shell_search"));
}

TEST_F(Tools, ASecondSolveAllocatesNothingAndCopiesNoField)
{
  moda::GridSolver<float, 3> solver({}, geometry_of(scene));
  expect_a_quiet_second_solve(solver);
  EXPECT_GT(solver.statistics().blocked_cells, 0);
  for (auto const rays : {moda::Rays::local, moda::Rays::local_shared, moda::Rays::global}) {
    moda::RaySolver<float, 3> ray_solver({}, geometry_of(scene), rays);
    expect_a_quiet_second_solve(ray_solver);
  }
}

TEST_F(Tools, ASecondSolveOnATreeAllocatesNothing)
{
  Cloud const star = ball(5000);
  auto const particles = star.particles<float>();
  auto const opacity = list_on_device<float>(star.kappa);
  auto const depth = list_on_device<float>(star.kappa);
  moda::TreeSolver<float> solver({});
  solver.solve(particles, opacity, depth);
  Recorder const seen;
  solver.solve(particles, opacity, depth);
  EXPECT_THAT(seen.kernels, Contains("moda::tree::shell_search"));
  EXPECT_THAT(seen.allocations, IsEmpty());
}

} // namespace
} // namespace testing_support
