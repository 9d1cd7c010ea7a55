// The checks of a mesh must pass what the solver gives, and fail a result that has been changed.
#include "support/checks.hpp"
#include "support/flushing.hpp"
#include "support/mesh_scene.hpp"

#include <moda/core/methods.hpp>
#include <moda/support/arrays.hpp>
#include <moda/verify/mesh.hpp>

#include <algorithm>

namespace testing_support::mesh_checks {
namespace {

using moda::Coordinate;
using moda::MeshBlock;
using moda::Method;
using moda::verify::Faults;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr Method all_methods[] = {Method::moda, Method::shortest, Method::relax26, Method::relax6,
                                  Method::eikonal};

/// A checker for a scene, which takes results in host arrays. All ghost zones hold junk.
template <class Real>
class Checks {
public:
  explicit Checks(MeshScene const& scene)
      : geometry_(scene.geometry), method_(scene.options.method), kappa_(field(scene.kappa)),
        checker_(checker_of(scene))
  {
  }

  Faults depths(MeshSolution const& result) const
  {
    return checker_.check_depths(field(result.tau));
  }
  Faults chains(MeshSolution const& result) const
  {
    return checker_.check_chains(kappa_, field(result.tau), successors_of(result));
  }
  Faults search(MeshSolution const& result) const
  {
    return checker_.check_search(kappa_, field(result.tau), successors_of(result));
  }
  Faults least_cost(MeshSolution const& result) const
  {
    return checker_.check_least_cost(kappa_, field(result.tau));
  }
  Faults slopes(MeshSolution const& result) const
  {
    return checker_.check_slopes(kappa_, field(result.tau));
  }

  /// The faults of all the checks that apply to the scene's method.
  Faults all(MeshSolution const& result) const
  {
    Faults faults = depths(result);
    auto const add = [&](Faults const& more) {
      faults.insert(faults.end(), more.begin(), more.end());
    };
    if (method_ == Method::eikonal) {
      add(slopes(result));
    } else {
      add(chains(result));
      add(method_ == Method::moda ? search(result) : least_cost(result));
    }
    return faults;
  }

private:
  moda::MeshField<Real const> field(std::vector<double> const& values) const
  {
    return blocks_on_device<Real>(geometry_, values, NAN);
  }

  static moda::GridView<int const, 1> successors_of(MeshSolution const& result)
  {
    std::vector<int> const numbers(result.successors.begin(), result.successors.end());
    return moda::support::upload({}, "moda::test::successors", numbers);
  }

  moda::verify::MeshChecker<Real> checker_of(MeshScene const& scene) const
  {
    std::vector<moda::MeshField<Real const>> metric(scene.metric.size());
    std::transform(scene.metric.begin(), scene.metric.end(), metric.begin(),
                   [&](auto const& component) { return field(component); });
    moda::MeshGeometry masked = geometry_;
    if (!scene.mask.empty()) {
      masked.escape_mask = blocks_on_device<std::uint8_t>(geometry_, scene.mask, 1);
    }
    return {{}, masked, scene.options, metric};
  }

  moda::MeshGeometry geometry_;
  Method method_;
  moda::MeshField<Real const> kappa_;
  moda::verify::MeshChecker<Real> checker_;
};

MeshScene with_method(MeshScene scene, Method method)
{
  scene.options.method = method;
  return scene;
}

void expect_all_methods_pass(MeshScene const& given)
{
  for (Method const method : all_methods) {
    if (method != Method::eikonal || given.metric.size() != 6) {
      MeshScene const scene = with_method(given, method);
      EXPECT_THAT(Checks<float>(scene).all(solve<float>(scene)), IsEmpty())
          << moda::info(method).name << " in single precision";
      EXPECT_THAT(Checks<double>(scene).all(solve<double>(scene)), IsEmpty())
          << moda::info(method).name << " in double precision";
    }
  }
}

/// The solver's successors tell the kinds of cells.
struct Kinds {
  std::vector<std::size_t> interior, escaping, others;

  explicit Kinds(MeshScene const& scene)
  {
    auto const successors = solve<float>(with_method(scene, Method::relax6)).successors;
    for (std::size_t cell = 0; cell < successors.size(); ++cell) {
      if (successors[cell] < 0) {
        others.push_back(cell);
      } else {
        (successors[cell] == double(cell) ? escaping : interior).push_back(cell);
      }
    }
  }
};

/// A random mesh with varied options, and with junk in the cells that are no leaves.
MeshScene random_case(unsigned seed)
{
  MeshScene scene = random_mesh(seed);
  scene.options.f_dec = std::array{0.5, 0.8, 1.0}[seed % 3];
  scene.options.samples = std::array{64, 12, 30, 6}[seed % 4];
  scene.options.cos_limit = seed % 7 == 0 ? -0.5 : 0.9;
  scene.options.max_radius = std::array{0, 0, 0, 0, 0, 0, 0, 0, 1, 3, 9}[seed % 11];
  scene.options.tau_boundary = seed % 13 < 4 ? 0 : 0.01;
  for (std::size_t const cell : Kinds(scene).others) {
    scene.kappa[cell] = NAN;
    scene.mask[cell] = 1;
    for (std::vector<double>& component : scene.metric) {
      component[cell] = NAN;
    }
  }
  return scene;
}

double radius_of(MeshCell const& cell)
{
  return std::hypot(cell.position[0], cell.position[1], cell.position[2]);
}

/// The ball lies at `x` on the x axis. At the origin, its symmetry makes many decisions exact ties.
MeshScene with_ball(MeshScene scene, double x = 0)
{
  scene.kappa = scene.sampled([&](MeshCell cell) {
    cell.position[0] -= x;
    return std::exp(-std::pow(radius_of(cell) / 2, 2));
  });
  return scene;
}

MeshScene cube(std::vector<double> const& faces)
{
  MeshScene scene;
  scene.geometry.faces = {faces, faces, faces};
  return scene;
}

MeshScene box(Index cells) { return cube(even_faces(cells, -4, 4)); }

MeshScene octree(Index block)
{
  MeshScene scene = box(4 * block);
  scene.refine({block, block, block}, [](int level, Point middle) {
    auto const is_central = [&](double u) { return std::abs(u - 0.5) < 0.25 / (1 + level); };
    return level < 2 && std::all_of(middle.begin(), middle.end(), is_central);
  });
  return scene;
}

MeshScene stretched(Index cells)
{
  return cube(faces_of(cells, [](double u) { return std::sinh(4.2 * (u - 0.5)); }));
}

MeshScene sphere(Index cells)
{
  MeshScene scene;
  scene.geometry.coordinates = {Coordinate::phi, Coordinate::theta, Coordinate::radius};
  scene.geometry.faces = {even_faces(cells, 0, 2 * M_PI), even_faces(cells / 2, 0, M_PI),
                          faces_of(cells, [](double u) { return 0.1 * std::pow(40, u); })};
  return scene;
}

/// The finer box has cells at its rim that are no leaves, and a box over only those.
MeshScene nested_boxes()
{
  MeshScene scene = box(12);
  constexpr auto any = MeshBlock::Cover::any;
  scene.geometry.blocks = {{0, {0, 0, 0}, {12, 12, 12}, {}, {}, any},
                           {1, {7, 8, 6}, {9, 7, 10}, {}, {}, any},
                           {2, {14, 16, 16}, {2, 4, 4}, {}, {}, any}};
  return scene;
}

/// One mesh of each kind, with few enough leaves that all are sampled. Around the middle of a
/// sphere all methods would take the same paths, so there the ball lies to one side.
std::vector<MeshScene> small_meshes()
{
  MeshScene with_metric = with_ball(stretched(12));
  for (double const factor : {1.0, 1.5, 2.0}) {
    with_metric.metric.push_back(with_metric.sampled(
        [&](MeshCell const& cell) { return 1 + factor / (1 + radius_of(cell)); }));
  }
  return {with_ball(octree(3)), with_ball(nested_boxes()), with_ball(sphere(16), 1), with_metric};
}

// ---- The solver's results pass.

class RandomMeshChecks : public testing::TestWithParam<unsigned> {};

TEST_P(RandomMeshChecks, PassTheSolver) { expect_all_methods_pass(random_case(GetParam())); }

INSTANTIATE_TEST_SUITE_P(Seeds, RandomMeshChecks, testing::Range(0U, 30U));
// These meshes are vertex-centred, periodic and not even, which few seeds give.
INSTANTIATE_TEST_SUITE_P(RareSeeds, RandomMeshChecks, testing::Values(198U, 205U, 238U));

TEST(MeshChecks, PassFieldsWithExactTies)
{
  for (MeshScene scene : small_meshes()) {
    expect_all_methods_pass(scene);
    for (double& opacity : scene.kappa) {
      opacity = std::max(opacity, 0.3);
    }
    expect_all_methods_pass(scene);
  }
}

TEST(MeshChecks, PassLargeMeshes)
{
  for (MeshScene const& mesh : {sphere(40), stretched(32)}) {
    expect_all_methods_pass(with_ball(mesh));
  }
}

TEST(MeshChecks, PassTwentyLevels)
{
  for (MeshScene scene : {box(8), sphere(8)}) {
    scene.refine({2, 2, 2}, [](int level, Point middle) {
      auto const is_near = [&](double u) { return std::abs(u - 0.6) < 0.26 / (1 << level); };
      return level < 20 && std::all_of(middle.begin(), middle.end(), is_near);
    });
    // The finest leaves are opaque enough to count in the depth.
    scene.kappa = scene.sampled([](MeshCell const& cell) { return 1 << cell.level; });
    expect_all_methods_pass(scene);
  }
}

TEST(MeshChecks, PassShortPeriods)
{
  for (Index const cells : {2, 3, 4, 5}) {
    for (MeshScene scene : {stretched(6), sphere(8)}) {
      scene.geometry.faces[0] = faces_of(cells, [](double u) { return M_PI * u * (1 + u); });
      scene.geometry.periodic[0] = true;
      scene.kappa = scene.sampled(
          [](MeshCell const& cell) { return 1.1 + std::sin(cell.centre[0] + 3 * cell.centre[2]); });
      expect_all_methods_pass(scene);
    }
  }
}

TEST(MeshChecks, PassBlocksThatStateTheirFaces)
{
  // The first shift leaves the mesh even, and the second does not.
  for (double const shift : {5e-5, 0.2}) {
    MeshScene scene = octree(2);
    for (MeshBlock& block : scene.geometry.blocks) {
      for (Index n = 0; n <= 2; ++n) {
        double const face = double(block.first[2] + n) + (n == 1 ? shift : 0);
        block.faces[2].push_back(std::ldexp(face, -block.level) - 4);
      }
    }
    expect_all_methods_pass(with_ball(scene));
  }
}

TEST(MeshChecks, PassParentsInAnOctree)
{
  MeshScene scene = octree(2);
  scene.geometry.blocks.push_back({0, {2, 2, 2}, {4, 4, 4}, {}, {}, MeshBlock::Cover::whole});
  scene = with_ball(scene);
  std::fill(scene.kappa.end() - 64, scene.kappa.end(), NAN);
  expect_all_methods_pass(scene);
}

TEST(MeshChecks, PassWhicheverThreadsFlushDenormals)
{
  MeshScene scene = nested_boxes();
  scene.options.tau_boundary = 0;
  scene.kappa =
      scene.sampled([](MeshCell const& cell) { return std::exp(-75 - 5 * radius_of(cell)); });
  for (Method const method : all_methods) {
    scene.options.method = method;
    for (FlushMode const& mode : flush_modes) {
      Checks<float> const checks(scene);
      MeshSolution result;
      {
        Flushing const flushing(mode);
        result = solve<float>(scene);
        EXPECT_THAT(checks.all(result), IsEmpty()) << mode.name;
      }
      EXPECT_THAT(checks.all(result), IsEmpty()) << mode.name;
    }
  }
}

TEST(MeshChecks, ReadBlocksThatInterleaveInOneView)
{
  MeshScene const scene = octree(2);
  std::size_t const blocks = scene.geometry.blocks.size();
  Kokkos::View<float****, Kokkos::LayoutLeft> const kappa("moda::test::kappa", blocks, 2, 2, 2);
  Kokkos::View<float****, Kokkos::LayoutLeft> const tau("moda::test::tau", blocks, 2, 2, 2);
  Kokkos::deep_copy(kappa, 1);
  moda::MeshSolver<float> solver({}, scene.geometry);
  solver.solve(kappa, tau);
  moda::verify::MeshChecker<float> const checker({}, scene.geometry);
  EXPECT_THAT(checker.check_chains(kappa, tau, solver.successors()), IsEmpty());
}

// ---- Changed results fail.

MeshSolution scaled(MeshSolution result, std::size_t cell, double factor)
{
  result.tau[cell] *= factor;
  return result;
}

MeshSolution redirected(MeshSolution result, std::size_t cell, double successor)
{
  result.successors[cell] = successor;
  return result;
}

TEST(MeshChecks, FailWrongDepths)
{
  MeshScene const scene = with_ball(nested_boxes());
  Kinds const kinds(scene);
  Checks<float> const checks(scene);
  MeshSolution const result = solve<float>(scene);
  for (double const factor : {double{NAN}, double{INFINITY}, -1.0, 1e-3}) {
    EXPECT_THAT(checks.depths(scaled(result, kinds.interior.front(), factor)),
                ElementsAre("tau is not finite, or is below tau_boundary, in 1 cell"));
  }
  EXPECT_THAT(checks.depths(scaled(result, kinds.escaping.back(), 1 + 1e-6)),
              ElementsAre("an escape cell does not hold tau_boundary in 1 cell"));
  // The first of these is covered, and the last lies within a leaf.
  for (std::size_t const cell : {kinds.others.front(), kinds.others.back()}) {
    for (double const factor : {1 - 1e-5, 1 + 1e-5}) {
      EXPECT_THAT(checks.depths(scaled(result, cell, factor)),
                  ElementsAre("tau is not that of the leaves in the same place in 1 cell"));
    }
  }
}

TEST(MeshChecks, FailASumThatIsSlightlyOff)
{
  for (MeshScene const& scene : small_meshes()) {
    Checks<float> const in_single(scene);
    Checks<double> const in_double(scene);
    MeshSolution const single = solve<float>(scene);
    MeshSolution const twice = solve<double>(scene);
    std::vector<std::size_t> const interior = Kinds(scene).interior;
    for (std::size_t n = 0; n < interior.size(); n += 97) {
      double const sign = n % 2 == 0 ? 1 : -1;
      EXPECT_THAT(in_single.chains(scaled(single, interior[n], 1 + sign * 3e-6)),
                  ElementsAre(HasSubstr("not its successor's plus the step")));
      EXPECT_THAT(in_double.chains(scaled(twice, interior[n], 1 + sign * 1e-11)),
                  ElementsAre(HasSubstr("not its successor's plus the step")));
    }
  }
}

TEST(MeshChecks, FailSuccessorsThatNoStepReaches)
{
  MeshScene const scene = with_ball(nested_boxes());
  Kinds const kinds(scene);
  Checks<float> const checks(scene);
  MeshSolution const result = solve<float>(scene);
  auto const is_refused = ElementsAre("the successor is not one that the method allows in 1 cell");
  std::size_t const leaf = kinds.interior.front();
  for (double const end : {-1.0, 1e9, double(leaf), double(leaf + 2), double(kinds.interior.back()),
                           double(kinds.others.front())}) {
    EXPECT_THAT(checks.chains(redirected(result, leaf, end)), is_refused) << end;
    EXPECT_THAT(checks.search(redirected(result, leaf, end)), Not(IsEmpty())) << end;
  }
  EXPECT_THAT(checks.chains(redirected(result, kinds.escaping.front(), 1)), is_refused);
  EXPECT_THAT(checks.chains(redirected(result, kinds.others.front(), 1)), is_refused);
  EXPECT_THAT(Checks<float>(with_method(scene, Method::relax26)).chains(result),
              ElementsAre(HasSubstr("not one that the method allows")));
}

TEST(MeshChecks, FailALoopInAVacuum)
{
  MeshScene scene = with_method(octree(2), Method::relax6);
  scene.kappa.assign(scene.cells().size(), 0);
  MeshSolution const result = solve<float>(scene);
  Checks<float> const checks(scene);
  EXPECT_THAT(checks.chains(result), IsEmpty());
  // The leaves of the finest level lie deep inside, so their successors do not escape.
  std::vector<MeshCell> const cells = scene.cells();
  auto const is_finest = [](MeshCell const& cell) { return cell.level == 2; };
  auto const leaf = std::find_if(cells.begin(), cells.end(), is_finest) - cells.begin();
  auto const next = static_cast<std::size_t>(result.successors[leaf]);
  EXPECT_THAT(checks.chains(redirected(result, next, double(leaf))),
              ElementsAre(HasSubstr("never escapes")));
}

TEST(MeshChecks, FailPathsThatAreNotTheCheapest)
{
  for (MeshScene const& mesh : small_meshes()) {
    MeshScene const scene = with_method(mesh, Method::shortest);
    Checks<float> const checks(scene);
    for (Method const method : {Method::moda, Method::relax26}) {
      EXPECT_THAT(checks.least_cost(solve<float>(with_method(scene, method))),
                  ElementsAre(HasSubstr("another step would give a lower tau")));
    }
    MeshSolution const result = solve<float>(scene);
    std::vector<std::size_t> const interior = Kinds(scene).interior;
    std::size_t const deepest =
        *std::max_element(interior.begin(), interior.end(),
                          [&](auto a, auto b) { return result.tau[a] < result.tau[b]; });
    EXPECT_THAT(checks.least_cost(scaled(result, deepest, 1 + 1e-4)),
                ElementsAre(HasSubstr("in 1 cell")));
  }
}

TEST(MeshChecks, FailTheSuccessorsOfAnotherSearch)
{
  for (MeshScene const& scene : small_meshes()) {
    Checks<float> const checks(scene);
    EXPECT_THAT(checks.search(solve<float>(with_method(scene, Method::shortest))),
                ElementsAre(HasSubstr("needed no repair")));
    MeshScene other = scene;
    other.options.f_dec = 0.45;
    EXPECT_THAT(checks.search(solve<float>(other)), Contains(HasSubstr("needed no repair")));
  }
}

TEST(MeshChecks, FailARepairThatIsNotTheCheapest)
{
  // The only way out is one leaf, which few searches reach. So nearly all leaves are blocked.
  MeshScene scene = octree(2);
  scene.geometry.periodic.fill(true);
  scene.options.max_radius = 2;
  scene.kappa.assign(scene.cells().size(), 1);
  scene.mask = scene.sampled([](MeshCell const& cell) { return cell.index == Triple{}; });
  Checks<float> const checks(scene);
  EXPECT_THAT(checks.search(solve<float>(scene)), IsEmpty());
  EXPECT_THAT(checks.search(solve<float>(with_method(scene, Method::relax26))),
              Contains(HasSubstr("neither the shell search's nor the repair's")));
}

TEST(MeshChecks, FailASlopeFromADepthThatIsHalvedOrDoubled)
{
  // All neighbours of the one coarse leaf in the middle of this mesh are finer.
  MeshScene island = box(7);
  island.refine({1, 1, 1}, [](int level, Point middle) {
    return level == 0 && middle != Point{0.5, 0.5, 0.5};
  });
  std::vector<MeshScene> meshes = small_meshes();
  meshes.push_back(with_ball(island));
  for (MeshScene const& mesh : meshes) {
    MeshScene const scene = with_method(mesh, Method::eikonal);
    Checks<float> const checks(scene);
    MeshSolution const result = solve<float>(scene);
    std::vector<MeshCell> const cells = scene.cells();
    for (std::size_t const leaf : Kinds(scene).interior) {
      if (leaf % 41 != 0 && radius_of(cells[leaf]) > 0.01) {
        continue;
      }
      EXPECT_THAT(checks.slopes(scaled(result, leaf, 0.5)), Not(IsEmpty())) << leaf;
      EXPECT_THAT(checks.slopes(scaled(result, leaf, 2)), Not(IsEmpty())) << leaf;
    }
  }
}

TEST(MeshChecks, RefuseViewsOfAWrongShape)
{
  using Checker = moda::verify::MeshChecker<float>;
  using Block = Kokkos::View<float***>;
  moda::MeshGeometry geometry = box(4).geometry;
  Block const good("moda::test::good", 4, 4, 4);
  Block const bad("moda::test::bad", 4, 5, 4);
  Kokkos::View<int*> const few("moda::test::few", 63);
  Checker const checker({}, geometry);
  EXPECT_THAT(refusal([&] { checker.check_depths(bad); }), HasSubstr("tau has shape (4, 5, 4)"));
  EXPECT_THAT(refusal([&] { checker.check_slopes(bad, good); }), HasSubstr("kappa has shape"));
  EXPECT_THAT(refusal([&] {
                checker.check_least_cost(good, std::vector{good, good});
              }),
              HasSubstr("tau has 2 blocks"));
  EXPECT_THAT(refusal([&] { checker.check_chains(good, good, few); }), HasSubstr("63 successors"));
  EXPECT_THAT(refusal([&] { Checker({}, geometry, {}, {bad}); }),
              HasSubstr("the metric has shape"));
  EXPECT_THAT(refusal([&] { Checker({}, geometry, {}, {good, good}); }), HasSubstr("not 2"));
  geometry.escape_mask = Kokkos::View<std::uint8_t***>("moda::test::mask", 4, 4, 3);
  EXPECT_THAT(refusal([&] { Checker({}, geometry); }), HasSubstr("the escape mask has shape"));
}

} // namespace
} // namespace testing_support::mesh_checks
