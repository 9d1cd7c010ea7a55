// Which thread first touches a field, and how much memory the program's Views take.
#include "cases/grid/fields.hpp"
#include "cases/mesh/memory.hpp"
#include "report/mesh_nodes.hpp"
#include "support/recorder.hpp"
#include "system/runtime.hpp"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

namespace miniapp {
namespace {

/// Linux counts a fault for the thread that first touches a page.
std::vector<long> page_faults_of_threads()
{
  std::vector<long> faults(Runtime::host_threads());
  Runtime::on_each_host_thread([&](int thread) {
    rusage usage{};
    getrusage(RUSAGE_THREAD, &usage);
    faults[thread] = usage.ru_minflt;
  });
  return faults;
}

TEST(FirstTouch, EachThreadTouchesItsShareOfAField)
{
  if (support::on_device || Runtime::host_threads() == 1) {
    GTEST_SKIP() << "the fields are not shared among host threads";
  }
  prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0); // Huge pages would make the counts too coarse.
  GridBlock const block(moda::GridGeometry<3>({256, 256, 256}));
  std::vector<long> const before = page_faults_of_threads();
  auto const bins = block.make_bins<float>("moda::test::bins", 2);
  std::vector<long> const after = page_faults_of_threads();

  auto const pages = static_cast<long>(bins.size() * sizeof(float)) / sysconf(_SC_PAGESIZE);
  for (std::size_t thread = 0; thread < before.size(); ++thread) {
    EXPECT_GT(after[thread] - before[thread], 0.9 * pages / before.size()) << "thread " << thread;
  }
}

TEST(MemoryGauge, KeepsThePeakAndLetsAToolListenToo)
{
  constexpr Index mebibyte = 1 << 20;
  testing_support::Recorder const tool;
  MemoryGauge const gauge;
  auto const kept = support::allocate<char>({}, "moda::test::kept", 2 * mebibyte);
  support::allocate<char>({}, "moda::test::dropped", 5 * mebibyte);
  support::allocate<char>({}, "moda::test::smaller", mebibyte);
  // Kokkos may count the header of each allocation.
  EXPECT_NEAR(MemoryGauge::peak_bytes(), 7 * mebibyte, 1024);
  EXPECT_THAT(tool.allocations, testing::Contains("moda::test::dropped"));
}

TEST(MeshMemory, TheEstimateHasTheNodesThatAResultGets)
{
  using moda::Coordinate;
  MeshInput input;
  moda::MeshGeometry& geometry = input.layout.geometry;
  geometry.faces = {{{0, 6}, {0, 1, 2}, {1, 2, 3, 4}}};
  geometry.coordinates = {Coordinate::phi, Coordinate::theta, Coordinate::radius};
  geometry.blocks = {{0, {}, {1, 2, 3}}};
  input.layout.pieces = {{"", {2, 3}}};
  Request request;
  Description description(request, Discretisation::mesh);
  description.choose_precision(request, true);

  double const without_result = mesh_bytes(request, description, mesh_size(input));
  request.output = "result.h5";
  double const with_result = mesh_bytes(request, description, mesh_size(input));
  std::vector<float> const nodes =
      nodes_of<float>(input.layout, {{0, {}, {1, 2, 3}, geometry.faces}});
  EXPECT_NEAR(with_result - without_result, support::on_device ? 0 : sizeof(float) * nodes.size(),
              0.5);
}

} // namespace
} // namespace miniapp
