// The vector path's pruning, against a look at every sample. Only builds for a CPU have this file.
#include "support/views.hpp"

#include <moda/grid/vector/shell_majorants.hpp>

#include <gtest/gtest.h>

namespace testing_support {
namespace {

namespace detail = moda::detail;
namespace vector = moda::detail::vector;

class ShellPruning : public testing::TestWithParam<unsigned> {
protected:
  ShellPruning()
  {
    std::vector<double> lengths;
    lengths.reserve(scene.size());
    for (Index i = 0; i < scene.size(); ++i) {
      lengths.push_back(scene.escapes(scene.cell(i)) ? detail::outside_free_path<double>
                                                     : 1 / scene.kappa[i]);
    }
    moda::GridView<double, 3> const field = to_device<double>(scene, lengths);
    vector::RowField<double> const free_path(detail::strided(field), domain.order);
    vector::bound_shells({domain.space, domain.size(), true}, domain.interior, free_path, table,
                         scene.options.f_dec, bounds);
    domain.space.fence();
  }

  /// Whether the search leaves a sample of a shell unread.
  bool is_pruned(Triple cell, int shell, int sample) const
  {
    auto const& candidates = bounds.candidates_of({int(cell[0]), int(cell[1]), int(cell[2])});
    int const group = (sample - table.shells(shell).begin) / detail::sample_group;
    return shell < candidates.first_shell || ((candidates.groups(shell) >> group) & 1U) == 0;
  }

  /// Eq. (4) of the paper.
  bool is_hit(Triple cell, int sample) const
  {
    detail::Cell const offset = table.samples(sample).offset;
    Triple const place = plus(cell, {offset.i, offset.j, offset.k});
    return !scene.contains(place) || scene.escapes(place) ||
           scene.kappa[scene.place(place)] < scene.options.f_dec * scene.kappa[scene.place(cell)];
  }

  Scene scene = smooth_scene(GetParam());
  detail::Domain domain{{}, detail::Box(geometry_of(scene)), {}};
  vector::ShellTable<double> table = vector::make_shell_table<double>(domain, scene.options);
  vector::ShellBounds<double> bounds{domain};
};
INSTANTIATE_TEST_SUITE_P(Seeds, ShellPruning, testing::Range(0U, 3U));

TEST_P(ShellPruning, SkipsWholeShellsAndPartsOfShellsButNoHit)
{
  Index whole_shells = 0;
  Index parts_of_first_hits = 0;
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const cell = scene.cell(i);
    bool found_hit = scene.escapes(cell);
    for (int shell = 0; !found_hit; ++shell) {
      int const begin = table.shells(shell).begin;
      int const end = table.shells(shell).end;
      int pruned = 0;
      for (int sample = begin; sample < end; ++sample) {
        bool const hit = is_hit(cell, sample);
        bool const skipped = is_pruned(cell, shell, sample);
        ASSERT_FALSE(hit && skipped) << "cell " << i << ", shell " << shell;
        found_hit = found_hit || hit;
        if (skipped) {
          ++pruned;
        }
      }
      if (pruned == end - begin) {
        ++whole_shells;
      }
      if (found_hit && pruned > 0) {
        ++parts_of_first_hits;
      }
    }
  }
  // Without these the test would pass if nothing were pruned.
  EXPECT_GT(whole_shells, 0);
  EXPECT_GT(parts_of_first_hits, 0);
}

TEST_P(ShellPruning, MajorantsSkipGroupsButNoSampleAboveTheThreshold)
{
  vector::ShellMajorants<double> majorants(table, bounds);
  Index skipped = 0;
  for (Index i = 0; i < scene.size(); i += 7) {
    Triple const cell = scene.cell(i);
    detail::Cell const own{int(cell[0]), int(cell[1]), int(cell[2])};
    majorants.move_to(own / vector::zone * vector::zone);
    double const threshold = 1 / (scene.options.f_dec * scene.kappa[i]);
    for (int shell = 0; shell < table.shells.extent_int(0); ++shell) {
      detail::Word const groups = majorants.groups_above(shell, threshold);
      int const begin = table.shells(shell).begin;
      for (int sample = begin; sample < table.shells(shell).end; ++sample) {
        if (!detail::has_bit(groups, (sample - begin) / detail::sample_group)) {
          ASSERT_FALSE(is_hit(cell, sample)) << "cell " << i << ", shell " << shell;
          ++skipped;
        }
      }
    }
  }
  EXPECT_GT(skipped, 0);
}

} // namespace
} // namespace testing_support
