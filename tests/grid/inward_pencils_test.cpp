// The order of the vector path's chain integration. No depth shows a poor one, which is only slow.
#include "support/tuned.hpp"
#include "support/views.hpp"

#include <moda/grid/vector/inward_pencils.hpp>

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace testing_support {
namespace {

namespace detail = moda::detail;
namespace vector = moda::detail::vector;

/// When a row is taken: the diagonal and the number of its pencil, and its place among all rows.
struct Turn {
  int diagonal, pencil, row;
};

using Turns = std::map<std::pair<int, int>, Turn>;

Turns turns_of_rows(vector::InwardPencils const& order)
{
  Turns turns;
  int pencils = 0;
  int rows = 0;
  for (auto const& pencil : order.list) {
    for (int i = 0; i < pencil.planes.count; ++i) {
      for (int j = 0; j < pencil.rows.count; ++j) {
        Turn const turn{pencil.diagonal(), pencils, rows++};
        EXPECT_TRUE(turns.emplace(std::pair{pencil.planes[i], pencil.rows[j]}, turn).second);
      }
    }
    ++pencils;
  }
  return turns;
}

class InwardOrder : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, InwardOrder, testing::Range(0U, 12U));

TEST_P(InwardOrder, TakesEachRowOnceAndAfterTheRowsFurtherOut)
{
  std::mt19937 random(GetParam());
  std::uniform_int_distribution<Index> extent(3, 50);
  moda::GridGeometry<3> geometry({extent(random), extent(random), extent(random)});
  for (int axis = 0; axis < 3; ++axis) {
    geometry.escape_layer[axis] = 1;
    geometry.mirror[axis] = random() % 3 == 0;
  }
  detail::Domain const domain({}, detail::Box(geometry), {});
  int const threads = 1 + static_cast<int>(GetParam() % 4);
  Tuned const tuned([&](auto& numbers) { numbers.planned_threads = threads; });
  vector::InwardPencils const pencils(domain);
  Turns const turns = turns_of_rows(pencils);
  ASSERT_EQ(static_cast<Index>(turns.size()), geometry.extents[0] * geometry.extents[1]);

  auto const outward = [&](int axis, int index) {
    return geometry.mirror[axis] || index >= geometry.extents[axis] / 2 ? index + 1 : index - 1;
  };
  for (auto const& [row, turn] : turns) {
    auto const [i, j] = row;
    EXPECT_TRUE(contains(domain.size(), detail::Cell{i, j, 0}));
    for (auto const& further_out : {std::pair{outward(0, i), j}, std::pair{i, outward(1, j)}}) {
      if (auto const other = turns.find(further_out); other != turns.end()) {
        EXPECT_LT(other->second.row, turn.row);
        EXPECT_TRUE(other->second.pencil == turn.pencil || other->second.diagonal < turn.diagonal);
      }
    }
  }
  if (threads > 2) {
    EXPECT_EQ(pencils.order, vector::ItemOrder::ascending);
    EXPECT_TRUE(std::is_sorted(pencils.list.begin(), pencils.list.end(),
                               [](auto a, auto b) { return a.diagonal() < b.diagonal(); }));
  }
}

} // namespace
} // namespace testing_support
