// Each step is found from its finer end alone, and then entered in both directions.
#include "support/mesh_reference.hpp"

#include "support/reference.hpp"

#include <moda/core/methods.hpp>

#include <cmath>
#include <map>
#include <optional>
#include <queue>

namespace testing_support {
namespace {

using moda::Coordinate;
using Key = std::pair<int, Triple>;

Key parent_of(Key const& key)
{
  return {key.first - 1, {key.second[0] / 2, key.second[1] / 2, key.second[2] / 2}};
}

class MeshGraph {
public:
  explicit MeshGraph(MeshScene const& scene)
      : scene_(scene), geometry_(scene.geometry), cells_(scene.cells())
  {
    for (std::size_t n = 0; n < cells_.size(); ++n) {
      given_[{cells_[n].level, cells_[n].index}] = n;
      finest_ = std::max(finest_, cells_[n].level);
    }
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<double> const& faces = geometry_.faces[axis];
      Coordinate const coordinate = geometry_.coordinates[axis];
      bool const is_radius =
          coordinate == Coordinate::radius || coordinate == Coordinate::cylindrical_radius;
      bool const is_theta = coordinate == Coordinate::theta;
      if (coordinate == Coordinate::phi && extent(0, axis) > 1 && faces.back() - faces[0] > 6.28) {
        full_turn_ = axis;
        geometry_.periodic[axis] = true;
      }
      on_axis_below_[axis] =
          faces[0] == 0 && (is_theta || coordinate == Coordinate::cylindrical_radius);
      on_axis_above_[axis] = is_theta && faces.back() > 3.14;
      geometry_.mirror[axis] |= is_radius || on_axis_below_[axis];
      geometry_.mirror_high[axis] |= on_axis_above_[axis];
    }
    for (Index n = 0; n < extent(0, 0) * extent(0, 1) * extent(0, 2); ++n) {
      find_leaves(
          {0,
           {n / extent(0, 2) / extent(0, 1), n / extent(0, 2) % extent(0, 1), n % extent(0, 2)}});
    }
  }

  std::vector<double> depths() const
  {
    std::vector<std::vector<std::pair<std::size_t, double>>> edges(cells_.size());
    std::vector<double> tau(cells_.size(), NAN);
    using Entry = std::pair<double, std::size_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    for (auto const& [key, number] : leaves_) {
      for (Triple const& step : all_steps()) {
        if (auto const edge = edge_from(key, step)) {
          edges[number].push_back(*edge);
          edges[edge->first].emplace_back(number, edge->second);
        }
      }
      tau[number] = escapes(key) ? scene_.options.tau_boundary : HUGE_VAL;
      queue.emplace(tau[number], number);
    }
    for (; !queue.empty(); queue.pop()) {
      auto const [depth, number] = queue.top();
      for (auto const& [other, cost] : edges[number]) {
        if (depth + cost < tau[other]) {
          tau[other] = depth + cost;
          // It must not come before the entry that is being taken.
          queue.emplace(std::max(tau[other], std::nextafter(depth, HUGE_VAL)), other);
        }
      }
    }
    return tau;
  }

private:
  Index extent(int level, int axis) const
  {
    Index const root = static_cast<Index>(geometry_.faces[axis].size()) - 1;
    if (root == 1 || (geometry_.vertex_centred && !geometry_.periodic[axis])) {
      return ((root - 1) << level) + 1;
    }
    return root << level;
  }

  std::vector<Key> children_of(Key const& key) const
  {
    std::vector<Key> children;
    for (Index n = 0; n < 8; ++n) {
      Triple const index = plus({n / 4, n / 2 % 2, n % 2}, key.second, 2);
      int const level = key.first + 1;
      if (index[0] < extent(level, 0) && index[1] < extent(level, 1) &&
          index[2] < extent(level, 2)) {
        children.emplace_back(level, index);
      }
    }
    return children;
  }

  // NOLINTBEGIN(misc-no-recursion): an octree is simplest walked so.
  bool is_covered(Key const& key) const
  {
    auto const children = children_of(key);
    return std::all_of(children.begin(), children.end(), [&](Key const& child) {
      return child.first <= finest_ && (given_.count(child) != 0 || is_covered(child));
    });
  }

  void find_leaves(Key const& key)
  {
    if (!is_covered(key)) {
      leaves_[key] = given_.at(key);
      return;
    }
    for (Key const& child : children_of(key)) {
      find_leaves(child);
    }
  }

  double opacity(Key const& key) const
  {
    if (auto const leaf = leaf_over(key)) {
      return scene_.kappa[leaves_.at(*leaf)];
    }
    std::vector<Key> children = children_of(key);
    children.resize(geometry_.vertex_centred ? 1 : children.size());
    double sum = 0;
    for (Key const& child : children) {
      sum += opacity(child);
    }
    return sum / double(children.size());
  }
  // NOLINTEND(misc-no-recursion)

  std::optional<Key> leaf_over(Key key) const
  {
    for (; key.first >= 0; key = parent_of(key)) {
      if (leaves_.count(key) != 0) {
        return key;
      }
    }
    return std::nullopt;
  }

  bool escapes(Key const& key) const
  {
    for (int axis = 0; axis < 3; ++axis) {
      Index const cells = extent(key.first, axis);
      bool const low = key.second[axis] < geometry_.escape_layer[axis] && !geometry_.mirror[axis];
      bool const high =
          key.second[axis] >= cells - geometry_.escape_layer[axis] && !geometry_.mirror_high[axis];
      if (cells > 1 && !geometry_.periodic[axis] && (low || high)) {
        return true;
      }
    }
    return !scene_.mask.empty() && scene_.mask[leaves_.at(key)] != 0;
  }

  /// The cell at an offset. `shift` gets what the periodic faces add to its coordinates.
  std::optional<Key> moved(Key key, Triple offset, Point& shift) const
  {
    Triple& index = key.second = plus(key.second, offset);
    for (int axis = 0; axis < 3; ++axis) {
      Index const cells = extent(key.first, axis);
      bool const below = index[axis] < 0;
      if (!below && index[axis] < cells) {
        continue;
      }
      if (geometry_.periodic[axis] && cells > 1) {
        shift[axis] = (below ? -1 : 1) * (geometry_.faces[axis].back() - geometry_.faces[axis][0]);
        index[axis] += below ? cells : -cells;
        continue;
      }
      bool const is_pole = below ? on_axis_below_[axis] : on_axis_above_[axis];
      if (!is_pole || cells == 1 || !full_turn_ || offset[*full_turn_] != 0) {
        return std::nullopt;
      }
      Index const half = extent(0, *full_turn_) / 2 << key.first;
      Index& around = index[*full_turn_];
      if (around >= 2 * half) {
        return std::nullopt;
      }
      around = (around + half) % (2 * half);
      index[axis] = below ? -1 - index[axis] : 2 * cells - 1 - index[axis];
    }
    return key;
  }

  /// The end of a step and its cost, unless that end is finer or there is no such step.
  std::optional<std::pair<std::size_t, double>> edge_from(Key const& key, Triple step) const
  {
    Point shift{};
    Index const length_squared = step[0] * step[0] + step[1] * step[1] + step[2] * step[2];
    std::optional<Key> const place = moved(key, step, shift);
    std::optional<Key> const end = place ? leaf_over(*place) : std::nullopt;
    if (!end || length_squared > moda::info(scene_.options.method).longest_step_squared ||
        (end->first != key.first && length_squared > 3)) {
      return std::nullopt;
    }
    std::size_t const from = leaves_.at(key);
    std::size_t const to = leaves_.at(*end);
    Point const& centre = cells_[to].centre;
    Point const there = position_of(
        geometry_.coordinates, {centre[0] + shift[0], centre[1] + shift[1], centre[2] + shift[2]});
    Point const& here = cells_[from].position;
    double length = std::hypot(there[0] - here[0], there[1] - here[1], there[2] - here[2]);
    if (!scene_.metric.empty()) {
      length *= std::sqrt((scene_.metric[0][from] + scene_.metric[0][to]) / 2);
    }
    Triple const inward{step[0] / 2, step[1] / 2, step[2] / 2};
    double const inner = opacity(moved(key, inward, shift).value()) +
                         opacity(moved(key, plus(step, inward, -1), shift).value());
    return std::pair(to, length / 4 * (scene_.kappa[from] + inner + scene_.kappa[to]));
  }

  MeshScene const& scene_;
  moda::MeshGeometry geometry_;
  std::vector<MeshCell> cells_;
  std::map<Key, std::size_t> given_, leaves_;
  int finest_ = 0;
  std::optional<int> full_turn_;
  std::array<bool, 3> on_axis_below_{}, on_axis_above_{};
};

} // namespace

std::vector<double> shortest_depths(MeshScene const& scene) { return MeshGraph(scene).depths(); }

} // namespace testing_support
