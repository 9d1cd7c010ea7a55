// The tree's search, against a slow one that follows docs/tree.md to the letter: it lists all the
// samples of every shell, skips no radius, and fits the gradient by Gaussian elimination.
#include "support/checks.hpp"
#include "support/host_tree.hpp"

namespace testing_support::tree_search {
namespace {

using Vector = moda::support::Vec<double>;

class SlowSearch {
public:
  explicit SlowSearch(Cloud const& cloud)
      : options_(cloud.options), host_(cloud, cloud.options.leaf_size)
  {
    for (int leaf = 0; leaf < leaf_count(); ++leaf) {
      kappa_.push_back(host_.mean_over(leaf, cloud.kappa));
      smoothing_.push_back(cloud.smoothing.empty()
                               ? 0
                               : host_.mean_over(leaf, cloud.smoothing) / host_.tree.frame.unit);
    }
  }

  int leaf_count() const { return host_.tree.leaf_count; }

  /// It is -1 for a step out, and the leaf itself if there is no successor.
  int successor_of(int leaf)
  {
    if (host_.exits[leaf].exists()) {
      return -1;
    }
    int const clearest = first_hit(leaf);
    if (clearest < 0) {
      return leaf;
    }
    Vector const way = direction(leaf, clearest);
    int best = leaf;
    double best_cosine = 0;
    for (int const other : host_.touching[leaf]) {
      if (double const cosine = dot(unit(offset(leaf, other)), way); cosine > best_cosine) {
        best = other;
        best_cosine = cosine;
      }
    }
    return best;
  }

  /// The leaves whose first hit was a sphere, and not the leaves that touch.
  int hits_further_out = 0;

private:
  Vector offset(int from, int to) const
  {
    return host_.leaves[to].centre - host_.leaves[from].centre;
  }

  double searched_kappa(int leaf) const { return host_.exits[leaf].exists() ? -1 : kappa_[leaf]; }

  /// The clearest of the samples that make a hit, and the nearest of those that tie, or -1.
  int clearest_hit(int leaf, std::vector<int> const& samples) const
  {
    auto const rank = [&](int other) {
      return std::pair(searched_kappa(other), squared(offset(leaf, other)));
    };
    int best = -1;
    for (int const other : samples) {
      if (searched_kappa(other) < options_.f_dec * kappa_[leaf] &&
          (best < 0 || rank(other) < rank(best))) {
        best = other;
      }
    }
    return best;
  }

  // NOLINTBEGIN(misc-no-recursion): the tree is shallow, and recursion says most plainly what is
  // meant.
  int clearest_below(int node) const
  {
    auto const& own = host_.nodes[node];
    if (own.is_leaf()) {
      return own.leaf();
    }
    int const low = clearest_below(own.down);
    int const high = clearest_below(own.down + 1);
    return searched_kappa(high) < searched_kappa(low) ? high : low;
  }

  void list_samples(int node, double largest_size, std::vector<int>& samples) const
  {
    auto const& own = host_.nodes[node];
    if (own.is_leaf() || norm(own.bounds.sides()) < largest_size) {
      samples.push_back(clearest_below(node));
    } else {
      list_samples(own.down, largest_size, samples);
      list_samples(own.down + 1, largest_size, samples);
    }
  }
  // NOLINTEND(misc-no-recursion)

  int first_hit(int leaf)
  {
    int hit = clearest_hit(leaf, host_.touching[leaf]);
    double const width = host_.leaves[leaf].width;
    double const thickness = std::clamp(smoothing_[leaf], width / 2, 2 * width);
    double const limit = options_.max_radius > 0 ? options_.max_radius * width : INFINITY;
    for (double radius = width; hit < 0 && radius < limit;) {
      radius = std::min(radius + std::max(thickness, radius / 3), limit);
      std::vector<int> samples;
      list_samples(0, options_.paper ? 0 : 0.75 * radius, samples);
      auto const is_outside = [&](int other) {
        return squared(offset(leaf, other)) > radius * radius;
      };
      samples.erase(std::remove_if(samples.begin(), samples.end(), is_outside), samples.end());
      hit = clearest_hit(leaf, samples);
      hits_further_out += hit >= 0 ? 1 : 0;
    }
    return hit;
  }

  Vector direction(int leaf, int clearest) const
  {
    Vector const toward = unit(offset(leaf, clearest));
    if (options_.paper || kappa_[leaf] == 0) {
      return toward;
    }
    Vector const downhill = fitted_descent(leaf);
    double const share = host_.leaves[leaf].width / norm(offset(leaf, clearest));
    double const limit = std::min(options_.cos_limit, std::max(0.0, 1 - std::max(share, 0.375)));
    return dot(downhill, toward) > limit ? downhill : toward;
  }

  Vector fitted_descent(int leaf) const
  {
    // The last column is the right-hand side of the normal equations.
    double system[3][4] = {{1e-3, 0, 0, 0}, {0, 1e-3, 0, 0}, {0, 0, 1e-3, 0}};
    for (int const other : host_.touching[leaf]) {
      Vector const d = (1 / host_.leaves[leaf].width) * offset(leaf, other);
      double const fall = -std::log(std::clamp(kappa_[other] / kappa_[leaf], 1e-3, 1e3));
      for (int row = 0; row < 3; ++row) {
        for (int column = 0; column < 4; ++column) {
          system[row][column] +=
              d[row] * (column < 3 ? d[column] : fall) / std::max(squared(d), 1e-3);
        }
      }
    }
    for (int pivot = 0; pivot < 3; ++pivot) {
      for (int row = 0; row < 3; ++row) {
        double const factor = row == pivot ? 0 : system[row][pivot] / system[pivot][pivot];
        for (int column = 0; column < 4; ++column) {
          system[row][column] -= factor * system[pivot][column];
        }
      }
    }
    return unit(Vector{system[0][3] / system[0][0], system[1][3] / system[1][1],
                       system[2][3] / system[2][2]});
  }

  moda::Options options_;
  HostTree host_;
  std::vector<double> kappa_, smoothing_;
};

/// The opacity varies slowly, and has valleys, so that most leaves must look beyond those that
/// touch. Random places leave no ties for rounding to break.
Cloud smooth_cloud(unsigned seed)
{
  Cloud cloud = ball(seed % 2 == 0 ? 6000 : 2500, seed);
  for (int i = 0; i < cloud.size(); ++i) {
    Point& p = cloud.positions[i];
    p[2] = seed % 2 == 0 ? p[2] : 0;
    cloud.kappa[i] = std::exp(std::sin(3 * p[0] + seed) * std::cos(2 * p[1]) - distance(p));
    if (seed % 3 != 0) {
      cloud.smoothing.push_back(0.02 * (seed % 7) * (1.5 + p[0]));
    }
  }
  cloud.options.leaf_size = 2 + static_cast<int>(seed % 5);
  cloud.options.f_dec = seed % 4 == 0 ? 0.3 : 0.6;
  cloud.options.cos_limit = seed % 5 == 1 ? 0.3 : 0.9;
  cloud.options.max_radius = seed % 6 == 2 ? 5 : 0;
  cloud.options.paper = seed % 6 == 3 || seed == 4;
  return cloud;
}

class TreeSearch : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, TreeSearch, testing::Range(0U, 12U));

TEST_P(TreeSearch, GivesEachLeafThatIsNotBlockedTheSuccessorOfTheSlowSearch)
{
  Cloud const cloud = smooth_cloud(GetParam());
  moda::TreeSolver<double> solver({}, cloud.options);
  cloud.solve(solver);
  auto const steps = downloaded(solver.paths().leaf_steps);

  SlowSearch search(cloud);
  std::vector<int> successors(search.leaf_count());
  for (int leaf = 0; leaf < search.leaf_count(); ++leaf) {
    successors[leaf] = search.successor_of(leaf);
  }
  int compared = 0;
  for (int leaf = 0; leaf < search.leaf_count(); ++leaf) {
    int end = leaf;
    for (int links = 0; end >= 0 && links < search.leaf_count(); ++links) {
      end = successors[end];
    }
    if (end < 0) {
      ASSERT_EQ(steps[leaf].leaf, successors[leaf]) << "leaf " << leaf;
      ++compared;
    }
  }
  // Without these the test would pass if every leaf were blocked, or found its hit at once.
  EXPECT_GT(compared, search.leaf_count() / 3);
  EXPECT_GT(search.hits_further_out, search.leaf_count() / 20);
}

} // namespace
} // namespace testing_support::tree_search
