// The method `shortest` on particles, against Dijkstra's algorithm and against exact depths.
#include "support/checks.hpp"
#include "support/host_tree.hpp"
#include "support/periodic_cloud.hpp"

#include <numeric>
#include <queue>

namespace testing_support::shortest_on_particles {
namespace {

namespace detail = moda::detail;

/// The graph of docs/tree.md, with every step listed. Only the leaves, the surface and its
/// directions are the library's. In a periodic box it tries the images one by one.
class ListedGraph {
public:
  explicit ListedGraph(Cloud const& cloud)
      : cloud_(cloud), host_(cloud, moda::Options::leaf_size_of_shortest), steps_(cloud.size())
  {
    for (Point const& shift : image_shifts(cloud)) {
      Vector const given{shift[0], shift[1], shift[2]};
      shifts_.push_back(1 / unit() * times_each(host_.tree.frame.present, given));
    }
    auto const sides = downloaded(host_.sides);
    for (int leaf = 0; leaf < host_.tree.leaf_count; ++leaf) {
      std::vector<int> const around = nodes_around(leaf);
      list_ways_out(leaf, sides[leaf].is_on_surface != 0, around);
      join(leaf, leaf, INFINITY, around);
      for (int const other : host_.touching[leaf]) {
        join(leaf, other, std::max({reach(leaf), reach(other), closest(leaf, other)}), around);
      }
      // The other particles of a pile take the depth of the one that stands for it.
      for (int place = host_.starts[leaf]; is_pile(leaf) && place < host_.starts[leaf + 1];
           ++place) {
        steps_[nodes_of(leaf).front()].push_back({place, 0, false});
      }
    }
  }

  /// The depth of each particle, in the caller's order.
  std::vector<double> depths() const
  {
    std::vector<double> const first = dijkstra(std::vector<double>(cloud_.size(), 0));
    std::vector<double> const by_place = dijkstra(first);
    std::vector<double> tau(cloud_.size());
    for (int place = 0; place < cloud_.size(); ++place) {
      tau[host_.members[place].particle] = by_place[place];
    }
    return tau;
  }

private:
  using Vector = moda::support::Vec<double>;

  struct Step {
    int from;
    double cost;
    bool is_barred;
  };

  /// A particle whose `earlier` depth is infinite may take barred steps too.
  std::vector<double> dijkstra(std::vector<double> const& earlier) const
  {
    using Entry = std::pair<double, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    for (auto const& [place, cost] : ways_out_) {
      queue.emplace(cloud_.options.tau_boundary + cost, place);
    }
    std::vector<double> tau(cloud_.size(), INFINITY);
    while (!queue.empty()) {
      auto const [depth, place] = queue.top();
      queue.pop();
      if (tau[place] != INFINITY) {
        continue;
      }
      tau[place] = depth;
      for (Step const& step : steps_[place]) {
        if (!step.is_barred || earlier[step.from] == INFINITY) {
          queue.emplace(depth + step.cost, step.from);
        }
      }
    }
    return tau;
  }

  /// The nodes of a leaf and of those that touch it.
  std::vector<int> nodes_around(int leaf) const
  {
    std::vector<int> around = nodes_of(leaf);
    for (int const other : host_.touching[leaf]) {
      for (int const place : nodes_of(other)) {
        around.push_back(place);
      }
    }
    return around;
  }

  bool passes_wall(int from, int to, std::vector<int> const& around) const
  {
    double const within = std::sqrt(0.99) * length(from, to);
    double const limit = 3 * std::sqrt(kappa(from) * kappa(to));
    return std::any_of(around.begin(), around.end(), [&](int other) {
      return kappa(other) > limit && length(from, other) < within && length(to, other) < within;
    });
  }

  /// Whether a particle lies in the ball around a step's void.
  bool has_false_void(int from, double from_reach, int to, double to_reach,
                      std::vector<int> const& around) const
  {
    if (length(from, to) <= from_reach + to_reach) {
      return false;
    }
    Vector const forward = 1 / length(from, to) * offset(from, to);
    Vector const near_shore = position(from) + from_reach / 2 * forward;
    Vector const far_shore = position(from) + offset(from, to) - to_reach / 2 * forward;
    // By Thales' theorem, the shores are at an obtuse angle from any point in the ball.
    return std::any_of(around.begin(), around.end(), [&](int other) {
      Vector const point = image_near(position(other), 0.5 * (near_shore + far_shore));
      return dot(near_shore - point, far_shore - point) < 0;
    });
  }

  void list_ways_out(int leaf, bool is_on_surface, std::vector<int> const& around)
  {
    double const spacing = spacing_in(leaf);
    for (int const place : nodes_of(leaf)) {
      if (is_masked(place)) {
        ways_out_.emplace_back(place, 0);
      } else if (is_on_surface) {
        double thinnest = INFINITY;
        bool sees_out = false;
        for (Vector const& up : directions()) {
          thinnest = std::min(thinnest, cover(place, up, reach(leaf), around));
          sees_out = sees_out || (host_.tree.faces.are_joined
                                      ? balls_are_empty(leaf, place, up)
                                      : cone_is_empty(position(place) + reach(leaf) * up, up));
        }
        if (sees_out && thinnest <= reach(leaf) / 3) {
          ways_out_.emplace_back(place, (thinnest + spacing / 2) * unit() * kappa(place));
        }
      }
    }
  }

  std::vector<Vector> directions() const
  {
    auto const spread = detail::spread_directions<double>(host_.tree.frame);
    std::vector<Vector> directions(detail::direction_count);
    for (int n = 0; n < detail::direction_count; ++n) {
      directions[n] = spread[n];
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (host_.tree.frame.present[axis] != 0) {
        directions.insert(directions.end(), {Vector{}.with(axis, 1), Vector{}.with(axis, -1)});
      }
    }
    return directions;
  }

  double cover(int place, Vector up, double radius, std::vector<int> const& around) const
  {
    double height = 0;
    for (int const other : around) {
      if (length(place, other) > radius) {
        continue;
      }
      Vector const image = image_near(offset(place, other), radius * up);
      if (norm(image - radius * up) < radius) {
        height = std::max(height, dot(image, up));
      }
    }
    return height;
  }

  bool cone_is_empty(Vector apex, Vector up) const
  {
    for (int place = 0; place < cloud_.size(); ++place) {
      Vector const offset = position(place) - apex;
      if (0.866 * norm(cross(offset, up)) < 0.5 * dot(offset, up)) {
        return false;
      }
    }
    return true;
  }

  bool balls_are_empty(int leaf, int place, Vector up) const
  {
    double const nearest = reach(leaf) + spacing_in(leaf) / 2;
    for (double distance = first_ball(); distance > nearest; distance *= 0.8) {
      Vector const centre = position(place) + distance * up;
      for (int other = 0; other < cloud_.size(); ++other) {
        if (norm(image_near(position(other), centre) - centre) < (distance - reach(leaf)) / 2) {
          return false;
        }
      }
    }
    return true;
  }

  /// In a closed box this bisects for the side of the cube that holds 64 particles.
  double first_ball() const
  {
    if (!host_.tree.is_closed()) {
      return 16;
    }
    double longest = 0;
    for (Vector const& shift : shifts_) {
      longest = std::max(longest, shift.largest());
    }
    double low = longest / 12;
    double high = 64 * longest;
    for (int halving = 0; halving < 60; ++halving) {
      double const side = (low + high) / 2;
      double count = cloud_.size() * std::max(side / longest, 1.0);
      for (int axis = 0; axis < 3; ++axis) {
        count *= host_.tree.frame.present[axis] != 0 ? std::min(side / period(axis), 1.0) : 1;
      }
      (count < 64 ? low : high) = side;
    }
    return low;
  }

  double spacing_in(int leaf) const
  {
    double const width = host_.leaves[leaf].width;
    double volume = 1.0 / host_.count_in(leaf);
    for (int axis = 0; axis < 3; ++axis) {
      volume *= host_.tree.frame.present[axis] != 0 ? std::min(1.0, period(axis) / width) : 1;
    }
    return width * std::pow(volume, 1.0 / std::max(host_.tree.frame.dimensions(), 1));
  }

  double period(int axis) const
  {
    auto const& periodic = cloud_.periodic[axis];
    return periodic ? periodic->length / unit() : INFINITY;
  }

  /// Steps from image to image for as long as that brings the point nearer to the target.
  Vector image_near(Vector point, Vector target) const
  {
    for (bool has_moved = true; has_moved;) {
      has_moved = false;
      for (Vector const& shift : shifts_) {
        while (squared(point + shift - target) < squared(point - target)) {
          point = point + shift;
          has_moved = true;
        }
      }
    }
    return point;
  }

  Vector offset(int from, int to) const { return image_near(position(to) - position(from), {}); }

  Vector position(int place) const { return host_.members[place].position; }
  double unit() const { return host_.tree.frame.unit; }
  double kappa(int place) const { return cloud_.kappa[host_.members[place].particle]; }
  bool is_masked(int place) const { return cloud_.is_masked(host_.members[place].particle); }
  bool is_pile(int leaf) const { return host_.count_in(leaf) > 16; }
  double reach(int leaf) const { return 1.1 * host_.leaves[leaf].width; }

  double length(int a, int b) const { return norm(offset(a, b)); }

  std::vector<int> nodes_of(int leaf) const
  {
    std::vector<int> places(host_.count_in(leaf));
    std::iota(places.begin(), places.end(), host_.starts[leaf]);
    if (!is_pile(leaf)) {
      return places;
    }
    auto const masked =
        std::find_if(places.begin(), places.end(), [&](int p) { return is_masked(p); });
    auto const is_clearer = [&](int a, int b) { return kappa(a) < kappa(b); };
    return {masked != places.end() ? *masked
                                   : *std::min_element(places.begin(), places.end(), is_clearer)};
  }

  double closest(int leaf, int other) const
  {
    double least = INFINITY;
    for (int const a : nodes_of(leaf)) {
      for (int const b : nodes_of(other)) {
        least = std::min(least, length(a, b));
      }
    }
    return least;
  }

  void join(int leaf, int other, double longest, std::vector<int> const& around)
  {
    for (int const a : nodes_of(leaf)) {
      for (int const b : nodes_of(other)) {
        double const whole = length(a, b);
        if (whole > longest) {
          continue;
        }
        double const at_a = std::min(std::max(whole / 2, whole - reach(other)), reach(leaf));
        double const at_b = std::min(std::max(whole / 2, whole - reach(leaf)), reach(other));
        double factor = 1;
        if (!cloud_.options.paper && kappa(a) + kappa(b) > 0) {
          double const g = 2 * std::sqrt(kappa(a) * kappa(b)) / (kappa(a) + kappa(b));
          factor = std::max((1 + 2 * g) / 3, 1 - g);
        }
        double const cost = unit() * factor * (at_a * kappa(a) + at_b * kappa(b));
        bool const is_barred =
            passes_wall(a, b, around) || has_false_void(a, reach(leaf), b, reach(other), around);
        steps_[b].push_back({a, cost, is_barred});
      }
    }
  }

  Cloud const& cloud_;
  HostTree host_;
  /// The shifts to the adjacent images, in the tree's units.
  std::vector<Vector> shifts_;
  /// The steps that lead to each place.
  std::vector<std::vector<Step>> steps_;
  /// Each is a place and the cost of its step out.
  std::vector<std::pair<int, double>> ways_out_;
};

class ShortestInRandomCloud : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, ShortestInRandomCloud, testing::Range(0U, 36U));

TEST_P(ShortestInRandomCloud, IsDijkstrasMinimumOnTheSameGraph)
{
  Cloud cloud = random_cloud(GetParam());
  cloud.options.method = moda::Method::shortest;
  for (int i = 0; i < cloud.size() && GetParam() % 5 < 2; ++i) {
    cloud.mask.push_back(i % 97 == 5 || cloud.positions[i][2] > 0.7 ? 1 : 0);
  }
  EXPECT_TRUE(all_near(cloud.depths(), ListedGraph(cloud).depths(), 1e-12));
}

Cloud with_shortest(Cloud cloud)
{
  cloud.options.method = moda::Method::shortest;
  cloud.options.tau_boundary = 0;
  return cloud;
}

TEST(ShortestOnParticles, IsDijkstrasMinimumAmongLongLeaves)
{
  Cloud const zoom = with_shortest(ball_with_fine_core(0.25));
  EXPECT_TRUE(all_near(zoom.depths(), ListedGraph(zoom).depths(), 1e-12));
}

TEST(ShortestOnParticles, IsDijkstrasMinimumAmongPeriodicImages)
{
  // These are a slab, a thin slab, two columns, a rod, a strip in a plane, and a closed box.
  std::vector<Cloud> clouds{
      filled_box({8, 7, 6}, {0, 1}, 0.5),   filled_box({2, 12, 12}, {0, 1}, 0.5),
      filled_box({3, 30, 3}, {0, 2}, 0.5),  filled_box({2, 2, 40}, {0, 1}, 0.5),
      filled_box({6, 6, 8}, {2}, 0.5),      filled_box({15, 1, 20}, {0}, 0.5),
      filled_box({7, 7, 7}, {0, 1, 2}, 0.5)};
  clouds.back().mask.assign(clouds.back().size(), 0);
  clouds.back().mask[0] = 1;
  // This one is closed too, but half of it is a void.
  clouds.push_back(filled_box({20, 1, 20}, {0, 2}, 0.5));
  clouds.back().periodic[2] = {-7, 40};

  std::mt19937 random(2);
  for (Cloud& cloud : clouds) {
    for (double& kappa : cloud.kappa) {
      kappa =
          random() % 8 == 0 ? 30 : 1 + static_cast<double>(random()) / 0x1p32; // Some are walls.
    }
    cloud = with_shortest(cloud);
    EXPECT_TRUE(all_near(cloud.depths(), ListedGraph(cloud).depths(), 1e-12)) << cloud.size();
  }
}

/// The mean size of the relative error, over the particles whose exact depth exceeds `least`.
double mean_error(std::vector<double> const& tau, std::vector<double> const& exact, double least)
{
  double sum = 0;
  int count = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    if (exact[i] > least) {
      sum += std::abs(tau[i] / exact[i] - 1);
      ++count;
    }
  }
  return sum / count;
}

/// A uniform cube on a lattice of spacing 1, which is turned by `angle` about two axes in turn.
Cloud cube(int edge, double angle, std::vector<double>& exact)
{
  Cloud cloud;
  for (int n = 0; n < edge * edge * edge; ++n) {
    std::array const index{n / edge / edge, n / edge % edge, n % edge};
    auto const [low, high] = std::minmax_element(index.begin(), index.end());
    exact.push_back(std::min(*low, edge - 1 - *high) + 0.5);
    Point p{1.0 * index[0], 1.0 * index[1], 1.0 * index[2]};
    for (int const axis : {0, 1}) {
      double const turned = std::cos(angle) * p[axis] - std::sin(angle) * p[axis + 1];
      p[axis + 1] = std::sin(angle) * p[axis] + std::cos(angle) * p[axis + 1];
      p[axis] = turned;
    }
    cloud.add(p, 1);
  }
  return with_shortest(cloud);
}

TEST(ShortestOnParticles, ACubeOnALatticeHasItsExactDepthUpToItsOutermostLayer)
{
  std::vector<double> exact;
  auto const tau = cube(40, 0, exact).depths<float>();
  EXPECT_LT(mean_error(tau, exact, 2), 0.05);
  for (std::size_t i = 0; i < exact.size(); ++i) {
    ASSERT_TRUE(exact[i] > 1 || (tau[i] > exact[i] / 2 && tau[i] < 2 * exact[i])) << tau[i];
  }
}

TEST(ShortestOnParticles, ATurnedCubeLetsPathsOutThroughEveryFace)
{
  for (double const angle : {0.15, 0.35, 0.6}) {
    std::vector<double> exact;
    auto const tau = cube(30, angle, exact).depths<float>();
    EXPECT_LT(mean_error(tau, exact, 5), 0.1) << angle;
  }
}

TEST(ShortestOnParticles, NoPathHopsOverAWallOnALattice)
{
  for (double const clear : {0.0, 0.01}) {
    for (int const layers : {1, 2, 4}) {
      std::vector<double> below_face;
      Cloud room = cube(24, 0.35, below_face);
      for (int i = 0; i < room.size(); ++i) {
        room.kappa[i] = below_face[i] > 3 && below_face[i] < 3 + layers ? 100 : clear;
      }
      auto const centre = std::max_element(below_face.begin(), below_face.end());
      EXPECT_NEAR(room.depths<float>()[centre - below_face.begin()], 100 * layers, 5 * layers)
          << layers << " layers in an opacity of " << clear;
    }
  }
}

TEST(ShortestOnParticles, AnExponentialAtmosphereHasItsExactDepth)
{
  Cloud star = with_shortest(ball(40000));
  std::vector<double> exact;
  for (int i = 0; i < star.size(); ++i) {
    double const r = distance(star.positions[i]);
    star.kappa[i] = 6 * std::exp(-6 * r);
    exact.push_back(std::exp(-6 * r) - std::exp(-6));
  }
  EXPECT_LT(mean_error(star.depths<float>(), exact, 0.01), 0.05);
}

TEST(ShortestOnParticles, APathFromAnIslandCrossesTheVoidAndPaysOnlyForItsShores)
{
  // The way out has 0.4 of matter and 0.6 of void. Each end of the step across the void counts for
  // up to its reach, which is about 0.14.
  Cloud atoll;
  for (Point const& p : ball(30000).positions) {
    if (distance(p) < 0.2 || distance(p) > 0.8) {
      atoll.add(p, 1);
    }
  }
  atoll.add({0, 0, 0}, 1);
  double const depth = with_shortest(atoll).depths().back();
  EXPECT_GT(depth, 0.4);
  EXPECT_LT(depth, 0.4 + 2 * 0.14);
}

TEST(ShortestOnParticles, AStarInAThinMediumKeepsItsDepth)
{
  Cloud star = with_shortest(ball(30000));
  std::vector<double> exact;
  for (Point const& p : star.positions) {
    exact.push_back(ball_depth(distance(p)));
  }
  for (Point const& p : ball(3000, 2).positions) {
    if (distance(p) > 0.125) {
      star.add({8 * p[0], 8 * p[1], 8 * p[2]}, 1e-5);
    }
  }
  EXPECT_LT(mean_error(star.depths(), exact, 0.2), 0.1);
}

TEST(ShortestOnParticles, NoPathLeaksOutOfAFinelyResolvedCore)
{
  for (double const jitter : {0.0, 0.25}) {
    Cloud const zoom = with_shortest(ball_with_fine_core(jitter));
    auto const tau = zoom.depths<float>();
    for (int i = 0; i < zoom.size(); ++i) {
      if (double const r = distance(zoom.positions[i]); r < 20) {
        // A path may gain or lose one coarse spacing, at the surface and at the core's edge.
        ASSERT_NEAR(tau[i], 100 - r, 20) << "with a jitter of " << jitter;
      }
    }
  }
}

TEST(ShortestOnParticles, TheLeafSizeDoesNotMatterAndAPathGoesThroughParticles)
{
  Cloud star = with_shortest(ball(3000));
  auto const usual = star.depths();
  star.options.leaf_size = 1000;
  moda::TreeSolver<double> solver({}, star.options);
  EXPECT_EQ(star.solve(solver), usual);
  EXPECT_EQ(solver.statistics().leaves, star.size());

  auto const deepest = std::max_element(usual.begin(), usual.end()) - usual.begin();
  auto const path = solver.path(deepest);
  EXPECT_GT(distance(path.back()), 0.85);
  for (Point const& point : path) {
    auto const is_there = [&](Point const& p) { return distance(p, point) < 1e-15; };
    EXPECT_TRUE(std::any_of(star.positions.begin(), star.positions.end(), is_there));
  }
}

} // namespace
} // namespace testing_support::shortest_on_particles
