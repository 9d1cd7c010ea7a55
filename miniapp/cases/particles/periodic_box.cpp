// On a periodic axis the particles lie on a circle, which is best cut in its widest gap.
#include "cases/particles/periodic_box.hpp"

#include "cases/particles/input.hpp"

namespace miniapp {
namespace {

struct Interval {
  double low = support::infinity<double>;
  double high = -support::infinity<double>;

  double width() const { return high - low; }
  void add(double value) { *this = {std::min(low, value), std::max(high, value)}; }
};

Interval span_of(std::vector<double> const& values, std::vector<Index> const& kept)
{
  Interval span;
  for (Index const particle : kept) {
    span.add(values[particle]);
  }
  return span;
}

/// Sorts the particles into slices, which finds any gap that is wider than a slice.
Interval widest_gap(std::vector<double> const& values, std::vector<Index> const& kept,
                    Interval span)
{
  constexpr double last_slice = 4095;
  std::vector<Interval> slices(static_cast<std::size_t>(last_slice) + 1);
  for (Index const particle : kept) {
    double const place = last_slice * (values[particle] - span.low) / span.width();
    slices[static_cast<std::size_t>(support::clamp(place, 0.0, last_slice))].add(values[particle]);
  }
  Interval widest{span.low, span.low};
  double end_of_last = span.low;
  for (Interval const& slice : slices) {
    if (slice.width() >= 0) {
      if (slice.low - end_of_last > widest.width()) {
        widest = {end_of_last, slice.low};
      }
      end_of_last = slice.high;
    }
  }
  return widest;
}

/// The distance between the particles if they filled the box around them evenly.
double mean_spacing(std::vector<Interval> const& spans, std::size_t particles)
{
  double volume = 1;
  int axes = 0;
  for (Interval const& span : spans) {
    if (span.width() > 0) {
      volume *= span.width();
      ++axes;
    }
  }
  return std::pow(volume / static_cast<double>(particles), 1.0 / std::max(axes, 1));
}

} // namespace

void join_across_faces(std::string const& path, moda::PeriodicAxes const& periodic,
                       moda::io::Snapshot& snapshot, Warnings& warnings)
{
  std::vector<std::string> const keys = axis_keys(snapshot);
  std::vector<Interval> spans;
  spans.reserve(keys.size());
  for (std::string const& key : keys) {
    spans.push_back(span_of(snapshot.columns.at(key).values, snapshot.kept));
  }
  // Matter is taken to go on across a gap that is no wider than those within it.
  double const narrow = 2 * mean_spacing(spans, snapshot.kept.size());

  std::vector<std::string> joined;
  std::vector<std::string> filled;
  // These are the axes that a warning suggests for --periodic.
  std::set<std::size_t> crossed;
  for (std::size_t axis = 0; axis < std::min(keys.size(), snapshot.periods.size()); ++axis) {
    double const period = snapshot.periods[axis];
    double const gap_at_faces = period - spans[axis].width();
    // Particles that spread over more than the box, by more than rounding, show that it is not
    // theirs.
    constexpr double rounding = 1e-6;
    bool const lie_in_box = spans[axis].width() > 0 && gap_at_faces > -rounding * period;
    if (periodic[axis] || !lie_in_box || gap_at_faces >= narrow) {
      continue;
    }
    crossed.insert(axis);
    std::vector<double>& values = snapshot.columns.at(keys[axis]).values;
    Interval const gap = widest_gap(values, snapshot.kept, spans[axis]);
    if (gap.width() < narrow) {
      filled.push_back(keys[axis]);
      continue;
    }
    for (double& value : values) {
      if (value > gap.low + gap.width() / 2) {
        value -= period;
      }
    }
    joined.push_back(keys[axis]);
  }

  for (std::size_t axis = 0; axis < periodic.size(); ++axis) {
    if (periodic[axis]) {
      crossed.insert(axis);
    }
  }
  std::string const option = "--periodic " + join(crossed, ",");
  if (!joined.empty()) {
    warnings.add(concat("the particles of ", path, " lie across the faces of its periodic box in ",
                        join(joined), ", so those at the high face are moved by one period; ",
                        option, " joins the faces instead"));
  }
  if (!filled.empty()) {
    warnings.add(concat("the particles of ", path, " fill its box in ", join(filled),
                        ". If that is periodic, tau is too low near its faces, where paths end; "
                        "join them with ",
                        option));
  }
}

} // namespace miniapp
