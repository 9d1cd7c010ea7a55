// The check of particles passes the solver's results, and names each way of tampering with them.
#include "support/checks.hpp"
#include "support/periodic_cloud.hpp"

#include <moda/verify/particles.hpp>

#include <utility>

namespace testing_support::particle_checks {
namespace {

using moda::verify::Faults;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Step = moda::TreeStep<double>;

template <class T>
moda::support::Array<T> uploaded(std::vector<T> const& values)
{
  return moda::support::upload({}, "moda::test::list", values);
}

/// A result in host arrays, which a test may tamper with.
struct Result {
  Cloud cloud;
  std::vector<std::uint8_t> mask;
  std::vector<int> order, starts;
  /// If this is empty, `starts` stands for it.
  std::vector<int> tree_starts;
  std::vector<Step> leaf_steps, particle_steps;
  std::vector<double> tau;

  moda::Particles<double> particles() const
  {
    auto all = cloud.particles<double>();
    all.escape_mask = uploaded(mask);
    return all;
  }

  void solve()
  {
    moda::TreeSolver<double> solver({}, cloud.options);
    auto const depths = uploaded(cloud.kappa);
    solver.solve(particles(), uploaded(cloud.kappa), depths);
    tau = downloaded(depths);
    order = downloaded(solver.paths().order);
    starts = downloaded(solver.paths().starts);
    if (cloud.options.method == moda::Method::shortest) {
      tree_starts = downloaded(solver.paths().tree_starts);
    }
    leaf_steps = downloaded(solver.paths().leaf_steps);
    particle_steps = downloaded(solver.paths().particle_steps);
  }

  double mean_opacity(int leaf) const
  {
    double sum = 0;
    for (int place = starts[leaf]; place < starts[leaf + 1]; ++place) {
      sum += cloud.kappa[order[place]];
    }
    return sum / (starts[leaf + 1] - starts[leaf]);
  }

  /// Makes the depths agree with the steps, so that only the steps can give a forgery away.
  void sum_again()
  {
    for (int place = 0; place < cloud.size(); ++place) {
      Step step = particle_steps[place];
      double depth = step.own_length * cloud.kappa[order[place]];
      for (; step.leaf != Step::out; step = leaf_steps[step.leaf]) {
        depth += (step.next_length + leaf_steps[step.leaf].own_length) * mean_opacity(step.leaf);
      }
      tau[order[place]] = cloud.options.tau_boundary + depth;
    }
  }

  /// Multiplies the lengths of the steps out, and of those to a leaf.
  void scale(std::vector<Step>& steps, double out, double to_leaf)
  {
    for (Step& step : steps) {
      double const factor = step.leaf == Step::out ? out : to_leaf;
      step = {step.leaf, factor * step.own_length, factor * step.next_length};
    }
    sum_again();
  }

  /// The place of the particle that lies nearest to a point.
  int place_near(Point const& point) const
  {
    auto const is_nearer = [&](int a, int b) {
      return distance(cloud.positions[a], point) < distance(cloud.positions[b], point);
    };
    return static_cast<int>(std::min_element(order.begin(), order.end(), is_nearer) -
                            order.begin());
  }

  int leaf_near(Point const& point) const
  {
    auto const after = std::upper_bound(starts.begin(), starts.end(), place_near(point));
    return static_cast<int>(after - starts.begin()) - 1;
  }

  moda::verify::ParticleChecker<double> checker() const { return {{}, particles(), cloud.options}; }

  moda::TreePaths<double> paths() const
  {
    return {uploaded(order), uploaded(starts), uploaded(leaf_steps), uploaded(particle_steps),
            uploaded(tree_starts.empty() ? starts : tree_starts)};
  }

  Faults faults() const
  {
    return checker().check_chains(uploaded(cloud.kappa), uploaded(tau), paths());
  }

  Faults own_faults() const
  {
    return checker().check_own_chains(uploaded(cloud.kappa), uploaded(tau), paths());
  }
};

auto const too_short = HasSubstr("shorter than the way");
auto const too_long = HasSubstr("longer than the way");
auto const misses_surface = HasSubstr("do not end at the surface");
auto const no_way_out = HasSubstr("neither through the surface nor to the mask");

TEST(ParticleChecksOnALine, PassStepsThatAreWorkedOutHere)
{
  // The leaves have their centres at 1 and 5, so both are 4 wide, and their particles lie 2 apart.
  // The surface is thus at -1 and 7. The mean opacities are 8 and 2, for which g is 0.8.
  Result line;
  for (double const x : {0, 2, 4, 6}) {
    line.cloud.add({x, 0, 0}, x == 0 ? 14 : 2);
  }
  line.cloud.options.leaf_size = 2;
  line.order = {1, 0, 2, 3};
  line.starts = {0, 2, 4};
  line.leaf_steps = {{1, 0.8 * 2, 0.8 * 2}, {Step::out, 2, 0}};
  line.particle_steps = {{0, 0.4, 0.4}, {Step::out, 1, 0}, {1, 0.5, 0.5}, {Step::out, 1, 0}};
  line.tau = {0.01 + 14, 0.01 + 4 + 1.6 * 10 + 0.4 * 10, 0.01 + 4 + 2, 0.01 + 2};
  EXPECT_THAT(line.own_faults(), IsEmpty());
}

class ParticleChecks : public testing::Test, protected Result {
protected:
  ParticleChecks()
  {
    cloud = ball(2000);
    cloud.options.tau_boundary = 0.01;
    solve();
  }

  /// Masks the particles in a small ball, far below the surface.
  void mask_the_middle()
  {
    for (Point const& position : cloud.positions) {
      mask.push_back(distance(position) < 0.25 ? 1 : 0);
    }
    solve();
  }

  static constexpr Point middle{0, 0, 0};
};

TEST_F(ParticleChecks, PassTheSolversResultAndItsSumsTakenAgain)
{
  EXPECT_THAT(own_faults(), IsEmpty());
  sum_again();
  EXPECT_THAT(own_faults(), IsEmpty());
}

TEST_F(ParticleChecks, FailADepthThatIsOffByABillionth)
{
  tau[0] *= 1 + 1e-9;
  EXPECT_THAT(faults(), ElementsAre("tau is not the sum along its chain (1 time)"));
}

TEST_F(ParticleChecks, FailANaN)
{
  tau[2] = NAN;
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("not finite")));
  sum_again();
  leaf_steps[leaf_near(middle)].own_length = NAN;
  EXPECT_THAT(faults(), Contains(too_short));
}

TEST_F(ParticleChecks, FailALoop)
{
  int const leaf = leaf_near(middle);
  Step const step = leaf_steps[leaf];
  leaf_steps[step.leaf] = {leaf, step.next_length, step.own_length};
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("never escapes")));
}

TEST_F(ParticleChecks, FailAStepToNoLeaf)
{
  for (int const wrong : {-2, static_cast<int>(leaf_steps.size())}) {
    particle_steps[0].leaf = wrong;
    EXPECT_THAT(faults(), Contains(HasSubstr("leads to no leaf")));
  }
}

TEST_F(ParticleChecks, FailAParticleInTwoLeavesOrInNone)
{
  for (int const wrong : {order[0], cloud.size(), -1}) {
    order[3] = wrong;
    EXPECT_THAT(faults(), ElementsAre(HasSubstr("exactly one leaf")));
  }
}

TEST_F(ParticleChecks, FailAnEmptyLeaf)
{
  starts[1] = 0;
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("a leaf is empty")));
}

TEST_F(ParticleChecks, FailLeavesThatAreTooLarge)
{
  cloud.options.leaf_size /= 2;
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("more particles than leaf_size")));
}

TEST_F(ParticleChecks, FailLeavesThatNoBisectionGives)
{
  std::swap(order.front(), order.back());
  sum_again();
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("no bisection")));
}

TEST_F(ParticleChecks, FailLengthsThatAreAllZeroOrAllHalved)
{
  for (bool const paper : {false, true}) {
    for (double const factor : {0.0, 0.5}) {
      cloud.options.paper = paper;
      solve();
      scale(leaf_steps, factor, factor);
      scale(particle_steps, factor, factor);
      EXPECT_THAT(faults(), ElementsAre(too_short, misses_surface));
    }
  }
}

TEST_F(ParticleChecks, FailLengthsThatAreAllDoubled)
{
  scale(leaf_steps, 2, 2);
  scale(particle_steps, 2, 2);
  EXPECT_THAT(faults(), ElementsAre(too_long, misses_surface));
}

TEST_F(ParticleChecks, FailOneStepThatIsOffByABillionthForItsOwnOpacity)
{
  for (double const factor : {1 - 1e-9, 1 + 1e-9}) {
    solve();
    Step& step = particle_steps[place_near(middle)];
    step = {step.leaf, factor * step.own_length, factor * step.next_length};
    sum_again();
    EXPECT_THAT(own_faults(), ElementsAre(factor < 1 ? too_short : too_long));
  }
}

class ShortestChecks : public ParticleChecks {
protected:
  ShortestChecks()
  {
    cloud.options.method = moda::Method::shortest;
    solve();
  }

  /// Gives a particle another step, and makes the depths agree with it.
  void forge(int place, Step const& step)
  {
    leaf_steps[place] = particle_steps[place] = step;
    sum_again();
  }

  int first_that_leaves() const
  {
    auto const leaves = [](Step const& step) { return step.leaf == Step::out; };
    return static_cast<int>(std::find_if(particle_steps.begin(), particle_steps.end(), leaves) -
                            particle_steps.begin());
  }
};

TEST_F(ShortestChecks, PassTheSolversResultWithAndWithoutAMask)
{
  EXPECT_THAT(own_faults(), IsEmpty());
  mask_the_middle();
  EXPECT_THAT(own_faults(), IsEmpty());
}

TEST_F(ShortestChecks, FailOneStepThatIsOffByABillionth)
{
  int const place = place_near(middle);
  Step const step = particle_steps[place];
  for (double const factor : {1 - 1e-9, 1 + 1e-9}) {
    forge(place, {step.leaf, factor * step.own_length, factor * step.next_length});
    EXPECT_THAT(own_faults(), ElementsAre(factor < 1 ? too_short : too_long));
  }
}

TEST_F(ShortestChecks, FailAStepOutThatIsOffByABillionth)
{
  int const place = first_that_leaves();
  Step const step = particle_steps[place];
  for (double const factor : {1 - 1e-9, 1 + 1e-9}) {
    forge(place, {Step::out, factor * step.own_length, 0});
    EXPECT_THAT(own_faults(), ElementsAre(HasSubstr("does not end at the surface")));
  }
}

TEST_F(ShortestChecks, FailALeapFromTheMiddle)
{
  forge(place_near(middle), {first_that_leaves(), 0.1, 0.1});
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("out of reach")));
  forge(place_near(middle), {Step::out, 0.1, 0});
  EXPECT_THAT(faults(), ElementsAre(no_way_out));
}

TEST_F(ShortestChecks, FailAStepOutFromTheInnerEndOfALongLeaf)
{
  cloud = ball_with_fine_core(0);
  cloud.options.method = moda::Method::shortest;
  solve();
  EXPECT_THAT(own_faults(), IsEmpty());
  std::fill(particle_steps.begin(), particle_steps.end(), Step{Step::out, 1, 0});
  leaf_steps = particle_steps;
  sum_again();
  EXPECT_THAT(faults(), testing::Contains(HasSubstr("others lie beyond it in every direction")));
}

TEST_F(ShortestChecks, FailPathsThatAreTheCheapestForAnotherOpacity)
{
  // By the paper's rule the lengths do not depend on the opacity, so only the choice is wrong.
  cloud.options.paper = true;
  solve();
  for (int i = 0; i < cloud.size(); ++i) {
    cloud.kappa[i] *= std::exp(3 * cloud.positions[i][0]);
  }
  sum_again();
  EXPECT_THAT(faults(), IsEmpty());
  EXPECT_THAT(own_faults(), ElementsAre(HasSubstr("another step gives a particle a lower depth")));
}

TEST_F(ShortestChecks, FailThePathsOfLeaves)
{
  cloud.options.method = moda::Method::moda;
  solve();
  cloud.options.method = moda::Method::shortest;
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("do not go from particle to particle")));
}

TEST_F(ParticleChecks, FailProjectedStepsThatAreAThirdTooShortForTheirOwnOpacity)
{
  scale(leaf_steps, 1, 2.0 / 3);
  EXPECT_THAT(own_faults(), ElementsAre(too_short));
}

TEST_F(ParticleChecks, FailAStepThatFavoursOneEnd)
{
  particle_steps[place_near(middle)].own_length *= 0.999;
  sum_again();
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("ratio of the leaves' widths")));
}

TEST_F(ParticleChecks, FailALeapToTheSurface)
{
  leaf_steps[leaf_near(middle)].leaf = leaf_near({1, 0, 0});
  sum_again();
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("do not touch (1 time)")));
}

TEST_F(ParticleChecks, FailALeafOrAParticleThatStepsOutFromWithin)
{
  for (Point const& point : {middle, Point{0.6, 0, 0}}) {
    solve();
    leaf_steps[leaf_near(point)] = {Step::out, 0.2, 0};
    sum_again();
    EXPECT_THAT(faults(), ElementsAre(no_way_out));
    solve();
    particle_steps[place_near(point)] = {Step::out, 0.2, 0};
    sum_again();
    EXPECT_THAT(faults(), ElementsAre(no_way_out));
  }
}

TEST_F(ParticleChecks, FailEveryLeafSteppingStraightOut)
{
  Step const out = leaf_steps[leaf_near({1, 0, 0})];
  ASSERT_EQ(out.leaf, Step::out);
  leaf_steps.assign(leaf_steps.size(), out);
  sum_again();
  EXPECT_THAT(faults(), Contains(no_way_out));
}

TEST_F(ParticleChecks, FailStepsOutThatAreOffByABillionth)
{
  for (auto* const steps : {&leaf_steps, &particle_steps}) {
    solve();
    scale(*steps, 1 - 1e-9, 1);
    EXPECT_THAT(faults(), ElementsAre(misses_surface));
  }
}

TEST_F(ParticleChecks, PassStepsOutAtTheMaskOnlyIfItIsThere)
{
  mask_the_middle();
  EXPECT_THAT(own_faults(), IsEmpty());
  mask.clear();
  EXPECT_THAT(faults(), ElementsAre(no_way_out));
}

TEST_F(ParticleChecks, FailLeavesThatStopShortOfTheMask)
{
  mask_the_middle();
  scale(leaf_steps, 0.999, 1);
  EXPECT_THAT(faults(), Contains(no_way_out));
}

TEST_F(ParticleChecks, FailAMaskedParticleThatTakesAStep)
{
  mask_the_middle();
  particle_steps[place_near(middle)].own_length = 0.1;
  sum_again();
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("a masked particle does not escape")));
}

TEST_F(ParticleChecks, FailAParticleWithAStepOfItsOwnByThePapersRules)
{
  cloud.options.paper = true;
  solve();
  particle_steps[place_near(middle)].next_length = 0.1;
  sum_again();
  EXPECT_THAT(faults(), ElementsAre(HasSubstr("does not share the depth of its leaf")));
}

TEST_F(ParticleChecks, RefuseAViewOfAnotherLength)
{
  tau.pop_back();
  EXPECT_THAT(refusal([&] { faults(); }), HasSubstr("tau has 1999"));
  mask.resize(7);
  EXPECT_THAT(refusal([&] { faults(); }), HasSubstr("mask has 7 values"));
}

class PeriodicChecks : public testing::TestWithParam<moda::Method>, protected Result {
protected:
  PeriodicChecks()
  {
    cloud = filled_box({12, 12, 12}, {0, 1});
    cloud.options.method = GetParam();
  }

  /// Closes the box, and masks a sheet that lies next to a face.
  void close_the_box()
  {
    cloud.periodic[2] = {0, 12};
    for (Point const& position : cloud.positions) {
      mask.push_back(position[0] < 2 ? 1 : 0);
    }
  }

  /// With `shortest` each particle is a leaf, and must keep that leaf's step.
  void forge(int place, Step const& step)
  {
    particle_steps[place] = step;
    if (GetParam() == moda::Method::shortest) {
      leaf_steps[place] = step;
    }
    sum_again();
  }
};
INSTANTIATE_TEST_SUITE_P(Methods, PeriodicChecks,
                         testing::Values(moda::Method::moda, moda::Method::shortest));

TEST_P(PeriodicChecks, FailTheResultOfAnOpenBox)
{
  moda::PeriodicAxes const periodic = std::exchange(cloud.periodic, {});
  solve();
  EXPECT_THAT(own_faults(), IsEmpty());
  cloud.periodic = periodic;
  EXPECT_THAT(faults(), Contains(no_way_out));
}

TEST_P(PeriodicChecks, FailAStepOutThroughAPeriodicFace)
{
  solve();
  EXPECT_THAT(own_faults(), IsEmpty());
  forge(place_near({0, 6, 6}), {Step::out, 0.5, 0});
  EXPECT_THAT(faults(), ElementsAre(no_way_out));
}

TEST_P(PeriodicChecks, FailAStepAcrossAFaceThatIsOffByABillionth)
{
  close_the_box();
  solve();
  EXPECT_THAT(own_faults(), IsEmpty());
  int const place = place_near({12, 6, 6});
  Step const step = particle_steps[place];
  ASSERT_LT(cloud.positions[order[starts[step.leaf]]][0], 6);
  for (double const factor : {1 - 1e-9, 1 + 1e-9}) {
    forge(place, {step.leaf, factor * step.own_length, factor * step.next_length});
    EXPECT_THAT(own_faults(), ElementsAre(factor < 1 ? too_short : too_long));
  }
}

TEST_P(PeriodicChecks, FailStepsAcrossAFaceThatIsOpen)
{
  close_the_box();
  solve();
  cloud.periodic[0].reset();
  EXPECT_THAT(faults(),
              Contains(testing::AnyOf(HasSubstr("do not touch"), HasSubstr("out of reach"))));
}

TEST_P(PeriodicChecks, PassStepsOutIntoAVoidOnlyIfItIsWideEnough)
{
  cloud.periodic[2] = {0, 24};
  solve();
  EXPECT_THAT(own_faults(), IsEmpty());
  cloud.periodic[2] = {0, 13};
  EXPECT_THAT(faults(), Contains(no_way_out));
}

TEST_P(PeriodicChecks, RefuseABoxWithoutLength)
{
  cloud.periodic[0] = {0, 0};
  EXPECT_THAT(refusal([&] { checker(); }), HasSubstr("positive and finite"));
}

/// Checks the depths along the cloud's own paths, and those of another opacity along the same.
template <class Real>
void expect_no_faults(Cloud const& cloud, unsigned seed)
{
  std::mt19937 random(seed);
  std::vector<std::uint8_t> mask;
  std::vector<double> smoothing;
  for (int i = 0; i < cloud.size(); ++i) {
    mask.push_back(random() % 8 == 0 ? 1 : 0);
    smoothing.push_back(0.1 * double(random() % 4));
  }
  auto particles = cloud.particles<Real>();
  if (seed % 4 == 1 && cloud.mask.empty()) {
    particles.escape_mask = uploaded(mask);
  }
  if (seed % 3 == 0) {
    particles.smoothing_lengths = list_on_device<Real>(smoothing);
  }
  moda::TreeSolver<Real> solver({}, cloud.options);
  moda::verify::ParticleChecker<Real> const checker({}, particles, cloud.options);
  auto const kappa = list_on_device<Real>(cloud.kappa);
  auto const tau = list_on_device<Real>(cloud.kappa);
  solver.solve(particles, kappa, tau);
  EXPECT_THAT(checker.check_own_chains(kappa, tau, solver.paths()), IsEmpty());

  auto const other = list_on_device<Real>(std::vector(cloud.kappa.rbegin(), cloud.kappa.rend()));
  solver.integrate(other, tau);
  EXPECT_THAT(checker.check_chains(other, tau, solver.paths()), IsEmpty());
}

class CheckedClouds : public testing::TestWithParam<unsigned> {
protected:
  static void expect_to_pass(Cloud const& cloud)
  {
    expect_no_faults<float>(cloud, GetParam());
    expect_no_faults<double>(cloud, GetParam());
  }
};
INSTANTIATE_TEST_SUITE_P(Seeds, CheckedClouds, testing::Range(0U, 36U));

TEST_P(CheckedClouds, PassInAnyArrangement) { expect_to_pass(random_cloud(GetParam())); }

TEST_P(CheckedClouds, PassInAnyPeriodicBox) { expect_to_pass(random_periodic_cloud(GetParam())); }

TEST_P(CheckedClouds, PassOnAPeriodicLatticeWhoseImagesTie)
{
  std::mt19937 random(GetParam());
  int const extents[] = {1, 2, 2, 3, 4, 5, 8, 12};
  std::array const sides{extents[random() % 8], extents[random() % 8], extents[random() % 8]};
  Cloud cloud = filled_box(sides, {0, 1}, 0);
  cloud.options = random_cloud(GetParam()).options;
  if (GetParam() % 2 == 0) {
    cloud.options.method = moda::Method::shortest;
    cloud.periodic[0] = {0.5, static_cast<double>(sides[0])}; // Some particles then lie on a face.
  }
  if (sides[2] == 1) {
    cloud.mask.assign(cloud.size(), 0);
    cloud.mask.back() = 1;
  }
  expect_to_pass(cloud);
}

TEST_P(CheckedClouds, PassFarFromTheOriginWhereFewDigitsAreLeft)
{
  Cloud cloud = random_cloud(GetParam());
  double const shift = std::pow(10, GetParam() % 7);
  for (Point& p : cloud.positions) {
    p = {1e9 * (p[0] + shift), 1e9 * (p[1] - shift), 1e9 * p[2]};
  }
  if (GetParam() % 2 == 0) {
    cloud.add({0, 0, 0}, 1); // The tree then keeps the caller's origin.
  }
  expect_to_pass(cloud);
}

TEST_P(CheckedClouds, PassOnALatticeWhoseParticlesLieOnTheCuts)
{
  std::mt19937 random(GetParam());
  // An axis of one particle is absent, so there are lines, planes and lone points too.
  int const extents[] = {1, 1, 2, 3, 5, 8, 9, 13};
  int const rows = extents[random() % 8];
  int const columns = extents[random() % 8];
  int const count = rows * columns * extents[random() % 8];
  Cloud cloud;
  cloud.options = random_cloud(GetParam()).options;
  cloud.options.leaf_size = 1 + static_cast<int>(random() % 4);
  for (int i = 0; i < count * (GetParam() % 5 == 0 ? 3 : 1); ++i) {
    int const row = i % count / columns;
    int const plane = row / rows;
    cloud.add({0.1 * plane, 0.1 * (row % rows) - 0.3, 0.1 * (i % columns) + 1}, 1 + i % 3);
  }
  expect_to_pass(cloud);
}

} // namespace
} // namespace testing_support::particle_checks
