// The grid's solvers and checks work whether all, some or none of the threads flush denormal
// numbers to zero.
#include "support/checks.hpp"
#include "support/conformance.hpp"
#include "support/flushing.hpp"
#include "support/reference.hpp"
#include "support/views.hpp"

#include <moda/core/methods.hpp>
#include <moda/front/front.hpp>
#include <moda/verify/grid.hpp>

#include <random>

namespace testing_support::grid_denormals {
namespace {

using moda::Method;
using moda::verify::Faults;
using testing::IsEmpty;

/// Patches of vacuum, of denormal opacities, of barely normal ones and of ordinary matter.
template <class Real>
Scene faint_scene(unsigned seed)
{
  std::mt19937 random(seed);
  auto const unit = [&] { return static_cast<double>(random()) / 0x1p32; };
  double const least = std::numeric_limits<Real>::min();
  // A front must cross from one thread's tiles to another's.
  Triple const shapes[] = {{9, 18, 21}, {1, 44, 70}};
  double const phase = 6 * unit();
  Scene scene(shapes[seed % 2], [&](Triple c) {
    double const wave = std::sin(0.3 * double(c[0] + c[1]) + phase) + std::sin(0.2 * double(c[2]));
    if (wave > 1.2) {
      return 1.0;
    }
    if (wave < -0.6) {
      return 0.0;
    }
    return double{static_cast<Real>(least * std::exp2(8 * unit() - 5))};
  });
  // With wide cells, a denormal opacity has a depth that is not denormal.
  double const width = seed % 3 == 0 ? 0x1p40 : 1;
  scene.spacing = {width, 0.75 * width, 1.25 * width};
  scene.options.tau_boundary = seed % 4 == 3 ? least / 4 : 0;
  scene.options.paper = seed % 5 == 1;
  return scene;
}

/// Whether two sets of depths agree to rounding, apart from what the denormal opacities add.
template <class Real>
testing::AssertionResult agree(Scene const& scene, std::vector<double> const& tau,
                               std::vector<double> const& expected)
{
  double const longest_path = 200 * scene.spacing[2];
  double const underflow = (longest_path + 200) * std::numeric_limits<Real>::min();
  for (Index i = 0; i < scene.size(); ++i) {
    if (!(std::abs(tau[i] - expected[i]) <= 1e-4 * expected[i] + underflow)) {
      return testing::AssertionFailure()
             << "cell " << i << " has " << tau[i] << ", not " << expected[i];
    }
  }
  return testing::AssertionSuccess();
}

/// The opacity is uploaded before any thread flushes, so that it keeps its denormal values.
template <class Real>
class FaintField {
public:
  explicit FaintField(Scene const& scene)
      : geometry_(geometry_of(scene)), kappa_(to_device<Real>(scene, scene.kappa)),
        tau_(to_device<Real>(scene, scene.kappa))
  {
  }

  std::vector<double> solve(moda::Options const& options, FlushMode const& mode) const
  {
    moda::GridSolver<Real, 3> solver({}, geometry_, options);
    {
      Flushing const flushing(mode);
      solver.solve(kappa_, tau_);
    }
    expect_no_faults(options, [&](Checker const& checker) {
      if (options.method == Method::eikonal) {
        return checker.check_slopes(kappa_, tau_);
      }
      Faults faults = checker.check_chains(kappa_, tau_, solver.successors());
      if (faults.empty() && options.method != Method::moda) {
        faults = checker.check_least_cost(kappa_, tau_);
      }
      return faults;
    });
    return to_host(tau_);
  }

  std::vector<double> cast(moda::Rays rays, moda::Options const& options,
                           FlushMode const& mode) const
  {
    {
      Flushing const flushing(mode);
      moda::RaySolver<Real, 3>({}, geometry_, rays, options).solve(kappa_, tau_);
    }
    expect_no_faults(options, [&](Checker const& checker) {
      return rays == moda::Rays::global ? Faults{} : checker.check_rays(kappa_, tau_);
    });
    return to_host(tau_);
  }

private:
  using Checker = moda::verify::GridChecker<Real, 3>;

  /// The thread that checks a cell need not be in the mode of the one that solved it.
  template <class Check>
  void expect_no_faults(moda::Options const& options, Check const& check) const
  {
    for (FlushMode const& mode : {no_thread_flushes, all_threads_flush}) {
      Flushing const flushing(mode);
      Checker const checker({}, geometry_, options);
      EXPECT_THAT(checker.check_depths(tau_), IsEmpty()) << "checked while " << mode.name;
      EXPECT_THAT(check(checker), IsEmpty()) << "checked while " << mode.name;
    }
  }

  moda::GridGeometry<3> geometry_;
  Kokkos::View<Real***, Kokkos::LayoutRight> kappa_, tau_;
};

class GridDenormals : public testing::TestWithParam<unsigned> {
protected:
  void SetUp() override
  {
    if (!can_flush) {
      GTEST_SKIP() << "the tests cannot set the floating-point mode of this back end";
    }
  }
};
INSTANTIATE_TEST_SUITE_P(Conformance, GridDenormals, testing::Range(0U, 4U));

template <class Real>
void expect_paths_in_any_mode(Scene const& scene)
{
  FaintField<Real> const field(scene);
  std::vector<double> const least = shortest_depths(scene);
  for (FlushMode const& mode : flush_modes) {
    SCOPED_TRACE(mode.name);
    auto const plain = field.solve(with(scene, moda::Kernel::plain).options, mode);
    auto const vector = field.solve(with(scene, moda::Kernel::lanes).options, mode);
    if (mode.is_uniform()) {
      EXPECT_TRUE(all_near(vector, plain, 0));
    }
    if (scene.options.method != Method::moda) {
      EXPECT_TRUE(agree<Real>(scene, plain, least));
      EXPECT_TRUE(agree<Real>(scene, vector, least));
    }
  }
}

TEST_P(GridDenormals, EveryChainEscapesAndRelaxationFindsDijkstrasDepths)
{
  for (auto const method : {Method::moda, Method::shortest, Method::relax6, Method::relax26}) {
    SCOPED_TRACE(moda::info(method).name);
    expect_paths_in_any_mode<float>(with(faint_scene<float>(GetParam()), method));
    expect_paths_in_any_mode<double>(with(faint_scene<double>(GetParam()), method));
  }
}

template <class Real>
void expect_one_eikonal_result(Scene const& scene)
{
  FaintField<Real> const field(scene);
  auto const usual = field.solve(scene.options, no_thread_flushes);
  for (FlushMode const& mode : flush_modes) {
    for (moda::Kernel const kernel : built_kernels()) {
      SCOPED_TRACE(mode.name + (", " + name_of(kernel)));
      auto const tau = field.solve(with(scene, kernel).options, mode);
      for (Index i = 0; i < scene.size(); ++i) {
        ASSERT_TRUE(tau[i] == usual[i] || scene.escapes(scene.cell(i)))
            << "cell " << i << " has " << tau[i] << ", not " << usual[i];
      }
    }
  }
}

TEST_P(GridDenormals, TheEikonalDepthsHaveTheSameBitsInAnyMode)
{
  expect_one_eikonal_result<float>(with(faint_scene<float>(GetParam()), Method::eikonal));
  expect_one_eikonal_result<double>(with(faint_scene<double>(GetParam()), Method::eikonal));
}

template <class Real>
void expect_rays_in_any_mode(Scene const& scene)
{
  FaintField<Real> const field(scene);
  for (auto const rays : {moda::Rays::local, moda::Rays::local_shared, moda::Rays::global}) {
    auto const usual = field.cast(rays, scene.options, no_thread_flushes);
    EXPECT_TRUE(agree<Real>(scene, field.cast(rays, scene.options, all_threads_flush), usual));
  }
}

TEST_P(GridDenormals, RaysLoseOnlyTheDenormalOpacities)
{
  expect_rays_in_any_mode<float>(faint_scene<float>(GetParam()));
  expect_rays_in_any_mode<double>(faint_scene<double>(GetParam()));
}

TEST(EikonalDenormals, ACostWithADenormalInverseOverflowsInAnyMode)
{
  Scene scene({1, 1, 7}, [](Triple c) { return c[2] == 3 ? 2e38 : 0; });
  scene.options.method = Method::eikonal;
  for (FlushMode const& mode : flush_modes) {
    Flushing const flushing(mode);
    EXPECT_THAT(refusal([&] { solve<float>(scene); }), testing::HasSubstr("overflows"));
  }
}

/// Returns how often the one node of a front is visited.
int visits_with_key(double key)
{
  using moda::detail::WorkList;
  auto const visits = moda::detail::upload({}, "moda::test::visits", std::vector<int>{0});
  auto const looks = moda::detail::upload({}, "moda::test::looks", std::vector<int>{0});
  moda::detail::Front front({}, 1);
  WorkList const first = front.next();
  Kokkos::parallel_for(
      "moda::test::add", 1, KOKKOS_LAMBDA(int node) { WorkList::Adder(first).add(node); });
  // A node that has waited for 100 rounds gets the key 0, which ends the front, and does not count.
  front.advance_lowest_first(
      {}, "moda::test::visit", KOKKOS_LAMBDA(Index /*node*/) { return ++looks(0) < 100 ? key : 0; },
      KOKKOS_LAMBDA(Index /*node*/, WorkList::Adder & /*next*/) {
        if (looks(0) < 100) {
          ++visits(0);
        }
      });
  return static_cast<int>(to_host(visits)[0]);
}

TEST(FrontDenormals, ANodeWithADenormalKeyDoesNotWaitForEver)
{
  for (FlushMode const& mode : flush_modes) {
    Flushing const flushing(mode);
    EXPECT_EQ(visits_with_key(1e-310), 1) << mode.name;
  }
}

} // namespace
} // namespace testing_support::grid_denormals
