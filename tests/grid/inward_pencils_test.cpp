// The order of the vector path's chain integration. No depth shows a poor one, which is only slow.
#include "support/views.hpp"

#include <moda/grid/vector/inward_pencils.hpp>

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace testing_support {
namespace {

namespace detail = moda::detail;

/// When a row is taken: the diagonal and the number of its pencil, and its place among all rows.
struct Turn {
  int diagonal, pencil, row;
};

using Turns = std::map<std::pair<int, int>, Turn>;

Turns turns_of_rows(detail::Domain const& domain)
{
  Turns turns;
  int pencils = 0;
  int rows = 0;
  for (auto const& pencil : detail::vector::inward_pencils(domain)) {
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

class InwardPencils : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, InwardPencils, testing::Range(0U, 12U));

TEST_P(InwardPencils, TakeEachRowOnceAndAfterTheRowsFurtherOut)
{
  std::mt19937 random(GetParam());
  moda::GridGeometry<3> geometry;
  for (int axis = 0; axis < 3; ++axis) {
    geometry.extents[axis] = std::uniform_int_distribution<Index>(3, 50)(random);
    geometry.spacing[axis] = 1;
    geometry.escape_layer[axis] = 1;
    geometry.mirror[axis] = random() % 3 == 0;
  }
  detail::Domain const domain({}, detail::Box(geometry), {});
  Turns const turns = turns_of_rows(domain);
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
}

} // namespace
} // namespace testing_support
