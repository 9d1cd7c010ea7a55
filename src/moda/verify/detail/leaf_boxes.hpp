// Finds again the boxes into which the bisection has divided space, one for each leaf.
//
// The leaves are numbered from the low side of each cut to its high side, so a node of the tree is
// a run of leaves. Its cut follows from its particles, and must fall between two leaves of the run.
//
// The cut lies at a mean, which is known only to rounding. If particles lie right on it, as on a
// lattice, it may fit between more than one pair of leaves. Every such split is then followed, and
// a leaf's box is known only to lie between an inner and an outer one.
#pragma once

#include <moda/verify/detail/checked_tree.hpp>

#include <map>
#include <optional>

namespace moda::verify::detail {

template <class Real>
struct BoxRange {
  support::Bounds<Real> inner, outer;

  /// The range that holds both this one and the other.
  BoxRange with(BoxRange const& other) const
  {
    return {{upper(inner.low, other.inner.low), lower(inner.high, other.inner.high)},
            outer.with(other.outer)};
  }
};

template <class Real>
class BoxFinder {
public:
  explicit BoxFinder(CheckedTree<Real> const& tree) : tree_(tree), lowest_from_(tree.leaf_count())
  {
  }

  /// Returns nothing if no bisection gives these leaves.
  std::optional<std::vector<BoxRange<Real>>> find()
  {
    Run const all{0, tree_.leaf_count()};
    support::Bounds<double> const root = tree_.images().stretched(in_double(bounds_of(all)));
    support::Bounds<Real> const box{root.low.as<Real>(), root.high.as<Real>()};
    add(all, {box, box});
    std::vector<BoxRange<Real>> boxes;
    boxes.reserve(tree_.leaf_count());
    while (!pending_.empty()) {
      auto const node = pending_.extract(pending_.begin());
      if (node.key().end - node.key().first == 1) {
        boxes.push_back(node.mapped()); // The leaves come in their order, and each at most once.
      } else {
        split(node.key(), node.mapped());
      }
    }
    if (static_cast<int>(boxes.size()) != tree_.leaf_count()) {
      return std::nullopt;
    }
    return boxes;
  }

private:
  /// The leaves from `first` up to `end`.
  struct Run {
    int first, end;

    /// A run comes before all that are parts of it.
    bool operator<(Run other) const
    {
      return first != other.first ? first < other.first : end > other.end;
    }
  };

  /// The least and the most that the coordinate of a cut can be.
  struct Cut {
    Real low, high;
  };

  void add(Run run, BoxRange<Real> const& box)
  {
    auto const [entry, is_new] = pending_.emplace(run, box);
    if (!is_new) {
      entry->second = entry->second.with(box);
    }
  }

  support::Bounds<Real> bounds_of(Run run) const
  {
    auto bounds = support::Bounds<Real>::empty();
    for (int leaf = run.first; leaf < run.end; ++leaf) {
      bounds = bounds.with(tree_.leaf(leaf).bounds);
    }
    return bounds;
  }

  /// Cuts across the longest side, which is the first of several.
  void split(Run run, BoxRange<Real> const& box)
  {
    support::Bounds<Real> const bounds = bounds_of(run);
    int axis = 0;
    for (int const other : {1, 2}) {
      if (bounds.sides()[other] > bounds.sides()[axis]) {
        axis = other;
      }
    }
    Real const low_face = bounds.low[axis];
    Real const high_face = bounds.high[axis];

    double const count = tree_.start_of(run.end) - tree_.start_of(run.first);
    double sum = 0;
    Real lowest = high_face;
    for (int leaf = run.end - 1; leaf >= run.first; --leaf) {
      sum += tree_.count_in(leaf) * tree_.leaf(leaf).centre[axis];
      lowest = std::min(lowest, tree_.leaf(leaf).bounds.low[axis]);
      lowest_from_[leaf] = lowest;
    }
    // The solver and this check each round once for every particle.
    double const extreme = std::max(-low_face, high_face);
    double const slack = (count + 4) * std::numeric_limits<double>::epsilon() * extreme;
    Cut const mean{std::min(tree_.rounded(sum / count - slack), high_face),
                   tree_.rounded(sum / count + slack)};
    follow_cut(run, box, axis, mean);
    // A cut on the low face would leave one side empty, so it moves to the high face.
    if (mean.low <= low_face) {
      follow_cut(run, box, axis, {high_face, high_face});
    }
  }

  /// Adds both halves of the run, for each pair of leaves between which the cut may fall. Particles
  /// that lie on a cut belong to its high side.
  void follow_cut(Run run, BoxRange<Real> const& box, int axis, Cut cut)
  {
    Real highest = -support::infinity<Real>;
    for (int middle = run.first + 1; middle < run.end; ++middle) {
      highest = std::max(highest, tree_.leaf(middle - 1).bounds.high[axis]);
      Cut const here{std::max(cut.low, highest), std::min(cut.high, lowest_from_[middle])};
      if (highest < here.high && here.low <= here.high) {
        BoxRange<Real> below = box;
        below.inner.high = box.inner.high.with(axis, here.low);
        below.outer.high = box.outer.high.with(axis, here.high);
        add({run.first, middle}, below);
        BoxRange<Real> above = box;
        above.inner.low = box.inner.low.with(axis, here.high);
        above.outer.low = box.outer.low.with(axis, here.low);
        add({middle, run.end}, above);
      }
    }
  }

  CheckedTree<Real> const& tree_;
  std::map<Run, BoxRange<Real>> pending_;
  /// For the run that is being split, the lowest coordinate in each leaf and those after it.
  std::vector<Real> lowest_from_;
};

} // namespace moda::verify::detail
