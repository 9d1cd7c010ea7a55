// Runs under mpirun. Every rank solves the whole scene too, and compares its block with that.
#include "support/checks.hpp"
#include "support/conformance.hpp"
#include "support/tuned.hpp"
#include "support/views.hpp"

#include <moda/mpi/gather.hpp>
#include <moda/mpi/halo_solver.hpp>
#include <moda/verify/grid.hpp>

#include <random>

namespace testing_support {
namespace {

using Block = moda::mpi::Block<3>;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

int own_rank()
{
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int rank_count()
{
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

Index sum_over_ranks(Index count)
{
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
  return count;
}

/// Cuts a random block at a random place for each further rank, so some are thin or empty.
Block random_block(Triple extents, unsigned seed)
{
  std::mt19937 random(seed);
  std::vector<Block> blocks{{{}, extents}};
  while (static_cast<int>(blocks.size()) < rank_count()) {
    Block& low = blocks[random() % blocks.size()];
    auto const axis = random() % 3;
    auto const cut = static_cast<Index>(random() % (low.extents[axis] + 1));
    Block high = low;
    low.extents[axis] = cut;
    high.first[axis] += cut;
    high.extents[axis] -= cut;
    blocks.push_back(high);
  }
  return blocks[own_rank()];
}

/// The cells of `block` in a View that starts at `origin`.
template <class View>
auto part(View const& view, Block const& block, Triple origin = {})
{
  auto const range = [&](int axis) {
    Index const first = moda::mpi::cells_of(block) != 0 ? block.first[axis] - origin[axis] : 0;
    return Kokkos::pair<Index, Index>(
        first, first + (moda::mpi::cells_of(block) != 0 ? block.extents[axis] : 0));
  };
  return Kokkos::subview(view, range(0), range(1), range(2));
}

template <class Found>
void expect_block_of(Scene const& scene, Block const& block, Found const& found)
{
  auto const whole = to_device<float>(scene, solve<float>(scene).tau);
  if (moda::mpi::cells_of(block) != 0) {
    EXPECT_TRUE(all_near(to_host(found), to_host(part(whole, block)), 0));
  }
}

template <class Layout>
void check_halo_solver(Scene const& scene, Block const& block, moda::mpi::Buffers buffers)
{
  auto geometry = geometry_of(scene);
  if (!scene.mask.empty()) {
    geometry.escape_mask = part(geometry.escape_mask, block);
  }
  Block const held = moda::mpi::with_halo(geometry, block, scene.options);
  using Field = Kokkos::View<float***, Layout>;
  Field const kappa("moda::test::kappa", held.extents[0], held.extents[1], held.extents[2]);
  Field const tau("moda::test::tau", held.extents[0], held.extents[1], held.extents[2]);
  Kokkos::deep_copy(part(kappa, block, held.first),
                    part(to_device<float>(scene, scene.kappa), block));
  moda::mpi::HaloSolver<float, 3> solver({}, MPI_COMM_WORLD, geometry, block, scene.options,
                                         buffers);
  solver.solve(kappa, tau);
  expect_block_of(scene, block, part(tau, block, held.first));
  if (scene.options.method == moda::Method::moda) {
    auto const fill_halo = [&](auto const& flags) { solver.fill_halo(flags); };
    moda::verify::GridChecker<float, 3> const checker({}, geometry, scene.options,
                                                      {block, held, sum_over_ranks, fill_halo});
    EXPECT_THAT(checker.check_chains(kappa, tau, solver.successors()), IsEmpty());
    EXPECT_THAT(checker.check_search(kappa, tau, solver.successors()), IsEmpty());
  }
  Kokkos::deep_copy(tau, NAN);
  if (scene.options.method != moda::Method::eikonal) {
    solver.integrate(kappa, tau);
    expect_block_of(scene, block, part(tau, block, held.first));
  }
}

class RandomBlocks : public EachKernelAndSeed {
protected:
  Block block = random_block(scene.extents, seed);
  moda::mpi::Buffers buffers =
      seed % 2 == 0 ? moda::mpi::Buffers::staged : moda::mpi::Buffers::automatic;
};
MODA_FOR_EACH_KERNEL_AND_SEED(RandomBlocks, 0, 18);

TEST_P(RandomBlocks, HalosGiveTheBitsOfOneProcess)
{
  scene.options.max_radius = scene.options.max_radius != 0 ? scene.options.max_radius : 16;
  for (auto const method : {moda::Method::moda, moda::Method::shortest, moda::Method::eikonal}) {
    scene.options.method = method;
    (own_rank() % 2 == 0 ? check_halo_solver<Kokkos::LayoutRight>
                         : check_halo_solver<Kokkos::LayoutLeft>)(scene, block, buffers);
  }
}

TEST_P(RandomBlocks, HalosGiveThemWithAnyTuning)
{
  Tuned const tuned([&](auto& numbers) { draw_small_numbers(numbers, seed); });
  scene.options.method = moda::Method::shortest;
  check_halo_solver<Kokkos::LayoutRight>(scene, block, buffers);
}

TEST_P(RandomBlocks, GatheringGivesTheBitsOfOneProcess)
{
  constexpr int bins = 3;
  auto const bin_of = [](auto const& view, int bin) {
    return Kokkos::subview(view, bin, Kokkos::ALL, Kokkos::ALL, Kokkos::ALL);
  };
  auto const& n = block.extents;
  Kokkos::View<float****> const kappa("moda::test::kappa", bins, n[0], n[1], n[2]);
  Kokkos::View<float****> const tau("moda::test::tau", bins, n[0], n[1], n[2]);
  std::vector<Scene> scenes(bins, scene);
  for (int bin = 0; bin < bins && kappa.size() != 0; ++bin) {
    auto& values = scenes[bin].kappa;
    std::rotate(values.begin(), values.begin() + bin * scene.size() / bins, values.end());
    Kokkos::deep_copy(bin_of(kappa, bin), part(to_device<float>(scene, values), block));
  }
  moda::mpi::Gather<float, 3> gather({}, MPI_COMM_WORLD, scene.extents, block, bins,
                                     1 + static_cast<int>(seed) % rank_count(), buffers);
  gather.start(kappa);
  Kokkos::deep_copy(kappa, NAN); // the host code steps on
  gather.finish(tau, [&](auto const& all_kappa, auto const& all_tau) {
    moda::GridSolver<float, 3>({}, geometry_of(scene), scene.options)
        .solve_bins(all_kappa, all_tau);
  });
  for (int bin = 0; bin < bins && tau.size() != 0; ++bin) {
    expect_block_of(scenes[bin], block, bin_of(tau, bin));
  }
}

class Faults : public EachKernel {};
MODA_FOR_EACH_KERNEL(Faults);

TEST_P(Faults, OneOnAnyRankIsThrownOnAllAndTheyGoOn)
{
  moda::Options options;
  options.kernel = GetParam();
  moda::GridGeometry<2> const geometry({Index{10} * rank_count(), 30});
  moda::mpi::Block<2> block{{Index{10} * own_rank(), 0}, {10, 30}};
  auto const held = moda::mpi::with_halo(geometry, block);
  using Field = Kokkos::View<double**>;
  Field const kappa("moda::test::kappa", held.extents[0], 30);
  Field const tau("moda::test::tau", held.extents[0], 30);
  bool const faulty = own_rank() == 1;
  moda::mpi::HaloSolver<double, 2> solver({}, MPI_COMM_WORLD, geometry, block, options);

  Kokkos::deep_copy(Kokkos::subview(kappa, block.first[0] - held.first[0], 4), faulty ? NAN : 1.0);
  EXPECT_THAT(refusal([&] { solver.solve(kappa, tau); }), HasSubstr("index (10, 4)"));
  Kokkos::deep_copy(kappa, 1.0);
  EXPECT_THAT(refusal([&] { solver.solve(kappa, faulty ? Field("moda::test::tau", 3, 3) : tau); }),
              HasSubstr("(3, 3)"));
  solver.solve(kappa, tau);
  EXPECT_GT(solver.traffic().rounds, 0);

  block.extents[0] += faulty ? -1 : 0;
  EXPECT_THAT(
      refusal([&] { moda::mpi::HaloSolver<double, 2>({}, MPI_COMM_WORLD, geometry, block); }),
      HasSubstr("blocks"));
}

/// A plane of ten rows for each rank. Rank 1 is the one that errs.
class OneRankErrs : public testing::Test {
protected:
  using Plane = Kokkos::View<double**>;
  using Bins = Kokkos::View<double***>;

  bool errs = own_rank() == 1;
  moda::GridGeometry<2> geometry{{Index{10} * rank_count(), 30}};
  moda::mpi::Block<2> block{{Index{10} * own_rank(), 0}, {10, 30}};
};

TEST_F(OneRankErrs, InItsOptionsOrItsGeometry)
{
  moda::Options options;
  auto const construct = [&] {
    moda::mpi::HaloSolver<double, 2>({}, MPI_COMM_WORLD, geometry, block, options);
  };
  geometry.vertex_centred[1] = errs;
  EXPECT_NO_THROW(construct()); // It means nothing without a mirror.
  geometry.mirror[1] = true;
  EXPECT_THAT(refusal(construct), HasSubstr("differ in vertex_centred"));
  geometry.mirror[1] = errs;
  EXPECT_THAT(refusal(construct), HasSubstr("rank 1 and rank 0 differ in mirror"));
  options.tau_boundary = errs ? 1 : 2;
  EXPECT_THAT(refusal(construct), HasSubstr("differ in tau_boundary"));
  options.method = errs ? moda::Method::eikonal : moda::Method::moda;
  EXPECT_THAT(refusal(construct), HasSubstr("differ in method"));
}

TEST_F(OneRankErrs, InItsNumberOfPaths)
{
  Index const rows = moda::mpi::with_halo(geometry, block).extents[0];
  Bins const kappa("moda::test::kappa", 3, rows, 30);
  Bins const tau("moda::test::tau", 3, rows, 30);
  moda::mpi::HaloSolver<double, 2> solver({}, MPI_COMM_WORLD, geometry, block);
  EXPECT_THAT(refusal([&] { solver.solve_bins(kappa, tau, errs ? 0 : 1); }),
              HasSubstr("number of paths"));
}

TEST_F(OneRankErrs, InItsCallbackWithNoStandardException)
{
  Bins const kappa("moda::test::kappa", rank_count(), 10, 30);
  Bins const tau("moda::test::tau", rank_count(), 10, 30);
  moda::mpi::Gather<double, 2> gather({}, MPI_COMM_WORLD, geometry.extents, block, rank_count(),
                                      rank_count());
  struct HostError {};
  auto const solve = [&](auto const& /*kappa*/, auto const& /*tau*/) {
    if (errs) {
      throw HostError{};
    }
  };
  gather.start(kappa);
  EXPECT_THROW(gather.finish(tau, solve), std::runtime_error);
}

TEST_F(OneRankErrs, InWhatItGivesTheChecker)
{
  moda::verify::GridChecker<double, 2> const checker({}, geometry, {},
                                                     {block, block, sum_over_ranks, {}});
  Plane const misshapen("moda::test::tau", errs ? 9 : 10, 30);
  EXPECT_THAT(refusal([&] { checker.check_depths(misshapen); }),
              HasSubstr(errs ? "(9, 30)" : "another rank"));

  Plane const tau("moda::test::tau", 10, 30);
  Kokkos::deep_copy(tau, moda::Options{}.tau_boundary);
  if (errs) {
    Kokkos::deep_copy(Kokkos::subview(tau, 5, 15), NAN);
  }
  EXPECT_THAT(checker.check_depths(tau), Contains(HasSubstr("in 1 cell")));
}

/// Each rank checks ten rows of a solution that all of them have tampered with alike. The plane is
/// small enough for every cell to be sampled.
class ChecksOnRanks : public testing::Test {
protected:
  ChecksOnRanks() { solve_as_with_halos(); }

  void solve_as_with_halos()
  {
    Scene limited = scene;
    limited.options.max_radius = moda::mpi::usual_max_radius;
    solution = solve<float>(limited);
  }

  moda::verify::GridChecker<float, 3> checker()
  {
    auto const fill_halo = [this](auto const& flags) { solver.fill_halo(flags); };
    return {{}, geometry_of(scene), scene.options, {block, held, sum_over_ranks, fill_halo}};
  }

  using Field = moda::GridView<float const, 3>;
  Field kappa() const { return part(to_device<float>(scene, scene.kappa), held); }
  Field tau() const { return part(to_device<float>(scene, solution.tau), held); }
  moda::GridView<std::uint8_t const, 3> successors() const
  {
    return part(successors_of(scene, solution.steps), held);
  }

  moda::verify::Faults chain_faults()
  {
    return checker().check_chains(kappa(), tau(), successors());
  }
  moda::verify::Faults search_faults()
  {
    return checker().check_search(kappa(), tau(), successors());
  }

  /// Two opaque walls run through all blocks. Between them is a valley, and beside them a vacuum.
  Scene scene{{1, Index{10} * rank_count(), 60}, [](Triple c) {
                double const from_middle = std::abs(double(c[2]) - 29.7);
                if (from_middle > 20) {
                  return 0.0;
                }
                return (2 + std::sin(0.3 * double(c[1]))) * std::exp(from_middle / 4);
              }};
  Solution solution;
  Block block{{0, Index{10} * own_rank(), 0}, {1, 10, 60}};
  Block held = moda::mpi::with_halo(geometry_of(scene), block);
  moda::mpi::HaloSolver<float, 3> solver{{}, MPI_COMM_WORLD, geometry_of(scene), block};
};

TEST_F(ChecksOnRanks, PassTheSolversResult)
{
  EXPECT_THAT(checker().check_depths(tau()), IsEmpty());
  EXPECT_THAT(chain_faults(), IsEmpty());
  EXPECT_THAT(search_faults(), IsEmpty());
}

TEST_F(ChecksOnRanks, CountAWrongDepthOnceAlthoughHalosHoldItToo)
{
  solution.tau[scene.place({0, 10, 30})] = NAN;
  solution.tau[scene.place({0, 19, 0})] = 1;
  EXPECT_THAT(checker().check_depths(tau()),
              ElementsAre(HasSubstr("below tau_boundary, in 1 cell"),
                          HasSubstr("does not hold tau_boundary in 1 cell")));
}

TEST_F(ChecksOnRanks, FailAWrongSumAcrossAFace)
{
  solution.steps[scene.place({0, 9, 30})] = {0, 1, 2};
  EXPECT_THAT(chain_faults(), ElementsAre(HasSubstr("plus the step in 1 cell")));
}

TEST_F(ChecksOnRanks, FailAStepOutOfTheGrid)
{
  solution.steps[scene.place({0, 15, 1})] = {0, 1, -2};
  EXPECT_THAT(chain_faults(), ElementsAre(HasSubstr("outside the grid in 1 cell")));
}

TEST_F(ChecksOnRanks, FollowAChainThatCostsNothingThroughEveryBlock)
{
  Index const last_row = scene.extents[1] - 2;
  for (Index row = 1; row <= last_row; ++row) {
    solution.steps[scene.place({0, row, 1})] = {0, 1, 0};
    solution.steps[scene.place({0, row, 2})] = {0, -1, 0};
  }
  solution.steps[scene.place({0, last_row, 1})] = {0, 0, 1};
  EXPECT_THAT(chain_faults(), IsEmpty());
  solution.steps[scene.place({0, 1, 2})] = {0, 0, -1}; // This closes the loop.
  EXPECT_THAT(chain_faults(), ElementsAre(HasSubstr("never escapes")));
}

TEST_F(ChecksOnRanks, FailAPathThatIsNotTheCheapest)
{
  scene.options.method = moda::Method::shortest;
  solve_as_with_halos();
  EXPECT_THAT(checker().check_least_cost(kappa(), tau()), IsEmpty());
  solution.tau[scene.place({0, 10, 30})] *= 1.01;
  EXPECT_THAT(checker().check_least_cost(kappa(), tau()),
              ElementsAre(HasSubstr("a lower tau in 1 cell")));
}

TEST_F(ChecksOnRanks, FailSuccessorsThatAreNotThoseOfTheSearch)
{
  solution = solve<float>(with(scene, moda::Method::shortest));
  EXPECT_THAT(search_faults(), ElementsAre(HasSubstr("needed no repair")));
}

TEST_F(ChecksOnRanks, FailABlockedCellThatTakesADearStepIntoAnotherBlock)
{
  ASSERT_GT(solution.blocked_cells, 0);
  solution.steps[scene.place({0, 20, 29})] = {0, -1, -2};
  EXPECT_THAT(search_faults(), ElementsAre(HasSubstr("nor the repair's in 1 cell")));
}

} // namespace
} // namespace testing_support

int main(int argc, char** argv)
{
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  testing::InitGoogleTest(&argc, argv);
  Kokkos::initialize(argc, argv);
  int const status = RUN_ALL_TESTS();
  Kokkos::finalize();
  MPI_Finalize();
  return status;
}
