// A level may have a box for each of 10^5 processes, so a box is compared only with those near it.
#include <moda/io/formats/meshes/point_boxes.hpp>

#include <algorithm>
#include <map>

namespace moda::io::formats {
namespace {

/// A sparse grid of buckets, each about as large as a box. A box is listed in all that it touches.
class Buckets {
public:
  explicit Buckets(std::vector<PointBox> const& boxes) : boxes_(boxes)
  {
    // This bounds the work for one large box among many small ones.
    constexpr Index most_along_box = 16;
    for (int axis = 0; axis < 3; ++axis) {
      Index sum = 0;
      Index longest = 0;
      for (PointBox const& box : boxes) {
        sum += box.extent(axis);
        longest = std::max(longest, box.extent(axis));
      }
      Index const mean = sum / std::max<Index>(static_cast<Index>(boxes.size()), 1);
      size_[axis] = std::max({Index{1}, mean, longest / most_along_box});
    }
  }

  void add(std::size_t box)
  {
    for (Key const& key : keys_of(boxes_[box])) {
      members_[key].push_back(box);
    }
  }

  /// The boxes that were added and share a point with this one. They may have shrunk since.
  std::vector<std::size_t> meeting(PointBox const& box) const
  {
    std::vector<std::size_t> found;
    for (Key const& key : keys_of(box)) {
      if (auto const bucket = members_.find(key); bucket != members_.end()) {
        std::copy_if(
            bucket->second.begin(), bucket->second.end(), std::back_inserter(found),
            [&](std::size_t other) { return !intersection(box, boxes_[other]).is_empty(); });
      }
    }
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

private:
  using Key = std::array<Index, 3>;

  std::vector<Key> keys_of(PointBox const& box) const
  {
    std::vector<Key> keys;
    if (box.is_empty()) {
      return keys;
    }
    for (Index k = box.low[0] / size_[0]; k <= (box.high[0] - 1) / size_[0]; ++k) {
      for (Index j = box.low[1] / size_[1]; j <= (box.high[1] - 1) / size_[1]; ++j) {
        for (Index i = box.low[2] / size_[2]; i <= (box.high[2] - 1) / size_[2]; ++i) {
          keys.push_back({k, j, i});
        }
      }
    }
    return keys;
  }

  std::vector<PointBox> const& boxes_;
  std::array<Index, 3> size_{};
  std::map<Key, std::vector<std::size_t>> members_;
};

/// The points of the boxes that do not lie in `hole`, as disjoint boxes.
std::vector<PointBox> without(std::vector<PointBox> const& boxes, PointBox const& hole)
{
  std::vector<PointBox> rest;
  for (PointBox box : boxes) {
    PointBox const common = intersection(box, hole);
    if (common.is_empty()) {
      rest.push_back(box);
      continue;
    }
    for (int axis = 0; axis < 3; ++axis) {
      PointBox below = box;
      PointBox above = box;
      below.high[axis] = box.low[axis] = common.low[axis];
      above.low[axis] = box.high[axis] = common.high[axis];
      for (PointBox const& side : {below, above}) {
        if (!side.is_empty()) {
          rest.push_back(side);
        }
      }
    }
  }
  return rest;
}

/// Cuts an outer layer that lies within `within` off the donor, and returns it. It is empty if the
/// donor has no such layer to spare.
PointBox take_layer(PointBox& donor, PointBox const& within)
{
  for (int axis = 0; axis < 3; ++axis) {
    PointBox layer = donor;
    layer.low[axis] = donor.high[axis] - 1;
    if (donor.extent(axis) > 1 && intersection(layer, within).points() == layer.points()) {
      donor.high[axis] = layer.low[axis];
      return layer;
    }
  }
  return {};
}

} // namespace

double PointBox::points() const
{
  double product = 1;
  for (int axis = 0; axis < 3; ++axis) {
    product *= static_cast<double>(std::max<Index>(extent(axis), 0));
  }
  return product;
}

PointBox intersection(PointBox const& a, PointBox const& b)
{
  PointBox common;
  for (int axis = 0; axis < 3; ++axis) {
    common.low[axis] = std::max(a.low[axis], b.low[axis]);
    common.high[axis] = std::max(common.low[axis], std::min(a.high[axis], b.high[axis]));
  }
  return common;
}

PointBox hull(std::vector<PointBox> const& boxes)
{
  PointBox all;
  for (PointBox const& box : boxes) {
    if (all.is_empty()) {
      all = box;
    } else if (!box.is_empty()) {
      for (int axis = 0; axis < 3; ++axis) {
        all.low[axis] = std::min(all.low[axis], box.low[axis]);
        all.high[axis] = std::max(all.high[axis], box.high[axis]);
      }
    }
  }
  return all;
}

bool any_meet(std::vector<PointBox> const& boxes, Index margin)
{
  Buckets earlier(boxes);
  for (std::size_t b = 0; b < boxes.size(); ++b) {
    PointBox grown = boxes[b];
    for (int axis = 0; axis < 3; ++axis) {
      grown.low[axis] -= margin;
      grown.high[axis] += margin;
    }
    if (!earlier.meeting(grown).empty()) {
      return true;
    }
    earlier.add(b);
  }
  return false;
}

bool make_disjoint(std::vector<PointBox>& boxes)
{
  bool keeps_all = true;
  Buckets earlier(boxes);
  for (std::size_t b = 0; b < boxes.size(); ++b) {
    PointBox const whole = boxes[b];
    std::vector<std::size_t> const others = earlier.meeting(whole);
    std::vector<PointBox> rest{whole};
    for (std::size_t const other : others) {
      rest = without(rest, boxes[other]);
    }

    double points_left = 0;
    PointBox largest;
    for (PointBox const& part : rest) {
      points_left += part.points();
      if (part.points() > largest.points()) {
        largest = part;
      }
    }
    boxes[b] = hull(rest);
    if (boxes[b].points() != points_left) {
      boxes[b] = largest;
      keeps_all = false;
    }
    for (auto other = others.begin(); other != others.end() && boxes[b].is_empty(); ++other) {
      boxes[b] = take_layer(boxes[*other], whole);
    }
    earlier.add(b);
  }
  return keeps_all;
}

} // namespace moda::io::formats
