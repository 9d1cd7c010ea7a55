// The value of a field at any place of a mesh, from those of the leaves alone.
#pragma once

#include <moda/verify/detail/interval.hpp>
#include <moda/verify/detail/mesh_leaves.hpp>

#include <mutex>
#include <shared_mutex>

namespace moda::verify::detail::mesh {

/// The least interval that holds two others.
inline Interval hull(Interval a, Interval b)
{
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

/// Its hull with any interval is that interval.
inline constexpr Interval no_interval{support::infinity<double>, -support::infinity<double>};

/// These two take numbers that are not negative.
inline Interval product(Interval a, Interval b) { return {a.low * b.low, a.high * b.high}; }

inline Interval widened(Interval value, double relative_error, double absolute_error = 0)
{
  return {std::max(0.0, value.low * (1 - relative_error) - absolute_error),
          value.high * (1 + relative_error) + absolute_error};
}

struct Content {
  Interval value;
  /// Whether the place counts as an escape cell.
  bool escapes;
};

/// A field whose values are not negative. Any host thread may read it.
template <class Real>
class Values {
public:
  Values(Leaves const& leaves, MeshField<Real const> const& field, char const* name)
      : leaves_(leaves), field_(leaves.blocks(), field, name)
  {
  }

  /// The value that is stored in a cell.
  double operator()(OwnCell const& cell) const { return field_(cell); }

  /// The value that the solver's threads may see in a leaf. Any of them may flush a denormal
  /// number.
  Interval of_leaf(OwnCell const& leaf) const
  {
    Real const value = field_(leaf);
    if (value < least && !support::have_same_bits(value, Real{0})) {
      return {0, least};
    }
    return {value, value};
  }

  Content at(Place place, int likely_block) const
  {
    if (std::optional<OwnCell> const leaf = leaves_.leaf_at(place, likely_block)) {
      return {of_leaf(*leaf), leaves_.escapes(leaf->number)};
    }
    Index reads = 0;
    return from_children(place, likely_block, reads);
  }

private:
  static constexpr Real least = support::smallest<Real>;
  /// A covered cell may lie over millions of leaves. Its content is kept if it took this many
  /// reads, so there is at most one entry for so many leaves.
  static constexpr Index worth_keeping = 256;

  /// Adds the leaves that it has read to `reads`, unless it keeps the result.
  // NOLINTNEXTLINE(misc-no-recursion): it goes no deeper than the levels.
  Content from_children(Place place, int likely_block, Index& reads) const
  {
    std::array const key{place.level, place.index.i, place.index.j, place.index.k};
    {
      std::shared_lock const lock(mutex_);
      if (auto const found = kept_.find(key); found != kept_.end()) {
        return found->second;
      }
    }
    Leaves::Children children = leaves_.children_of(place);
    if (leaves_.axes().is_vertex_centred()) {
      children.count = std::min(children.count, 1); // The first child lies on its parent.
    }
    Content mean{{0, 0}, false};
    Index own_reads = 0;
    for (Place const child : children) {
      Content content{};
      std::optional<OwnCell> const cell = leaves_.blocks().find(child, likely_block);
      if (cell && leaves_.is_leaf(cell->number)) {
        content = {of_leaf(*cell), leaves_.escapes(cell->number)};
        likely_block = cell->block;
        ++own_reads;
      } else {
        content = from_children(child, likely_block, own_reads);
      }
      Interval const term = share_of(content.value, children.count);
      mean.value = {mean.value.low + term.low, mean.value.high + term.high};
      mean.escapes = mean.escapes || content.escapes;
    }
    if (own_reads >= worth_keeping) {
      std::unique_lock const lock(mutex_);
      kept_.emplace(key, mean);
    } else {
      reads += own_reads;
    }
    return mean;
  }

  /// What one of so many values adds to their mean. Each addition rounds once in the solver and
  /// once here, and the quotient may underflow.
  static Interval share_of(Interval value, int count)
  {
    if (count == 1 || value.high == 0) {
      return value;
    }
    double const rounding = (count - 1) * std::numeric_limits<Real>::epsilon();
    return widened({value.low / count, value.high / count}, rounding, least);
  }

  Leaves const& leaves_;
  HostField<Real> field_;
  mutable std::shared_mutex mutex_;
  mutable std::map<std::array<int, 4>, Content> kept_;
};

} // namespace moda::verify::detail::mesh
