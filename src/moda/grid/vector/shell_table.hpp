// The samples of the shells, laid out for the vector search.
#pragma once

#include <moda/mesh/domain.hpp>
#include <moda/mesh/shells.hpp>

namespace moda::detail::vector {

/// The tag of a sample is this number plus its place in the shell. In a sum of tags the high bits
/// thus count the samples, and if there is only one, the low bits name it.
inline constexpr int one_tag = 1 << 20;

/// The places of all samples of a shell must sum to less than one tag.
static_assert(Options::most_samples * Options::most_samples <= one_tag);

struct Shell {
  /// Its samples, which are padded to whole groups.
  int begin, end;
  /// The largest offset of a sample along each axis.
  Cell reach;
  /// The length of the longest offset, in cells.
  float farthest;
};

/// What the inner loops of the search read of a sample.
template <class Real>
struct TaggedSample {
  Cell offset;
  Vec<Real> point_sum;
  int tag;
};

/// The offsets of one group of samples along each axis, as the pruning loads them.
struct GroupOffsets {
  float along[3][sample_group];
};

template <class Real>
struct ShellTable {
  Array<Shell> shells;
  Array<TaggedSample<Real>> samples;
  /// The unit vector toward each sample. Few are read, so they are kept out of the way.
  Array<Vec<Real>> directions;
  Array<GroupOffsets> groups;
  /// Each sample's distance in bytes, in the field that is being searched.
  Array<Index> jumps;
};

template <class Real>
ShellTable<Real> make_shell_table(Domain const& domain, Options const& options)
{
  std::vector<Shell> shells;
  std::vector<TaggedSample<Real>> samples;
  std::vector<Vec<Real>> directions;
  for (auto const& given : make_shells<Real>(domain.box, domain.order, options)) {
    Shell shell{static_cast<int>(samples.size()), 0, reach_of(given), 0};
    int place = 0;
    for (Sample<Real> const& sample : given) {
      Cell const d = sample.offset;
      samples.push_back({d, sample.point_sum, one_tag + place++});
      directions.push_back(sample.direction);
      shell.farthest = max(shell.farthest, static_cast<float>(std::hypot(d.i, d.j, d.k)));
    }
    // The padding repeats the last cell, but adds nothing to the mean or to a sum of tags.
    while (samples.size() % sample_group != 0) {
      samples.push_back({given.back().offset, {}, 0});
      directions.emplace_back();
    }
    shell.end = static_cast<int>(samples.size());
    shells.push_back(shell);
  }
  std::vector<GroupOffsets> groups(samples.size() / sample_group);
  for (std::size_t n = 0; n < samples.size(); ++n) {
    auto& along = groups[n / sample_group].along;
    along[0][n % sample_group] = static_cast<float>(samples[n].offset.i);
    along[1][n % sample_group] = static_cast<float>(samples[n].offset.j);
    along[2][n % sample_group] = static_cast<float>(samples[n].offset.k);
  }
  ExecutionSpace const& space = domain.space;
  return {upload(space, "moda::vector::shells", shells),
          upload(space, "moda::vector::samples", samples),
          upload(space, "moda::vector::directions", directions),
          upload(space, "moda::vector::group_offsets", groups),
          allocate<Index>(space, "moda::vector::jumps", static_cast<Index>(samples.size()))};
}

} // namespace moda::detail::vector
