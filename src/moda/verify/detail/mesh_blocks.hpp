// The blocks of a mesh: which one has a cell, and loops over their cells.
//
// Each level is divided into bins about as large as its blocks. A hash of a bin's place leads to
// the few blocks that can reach into it, so no memory is spent where a level has no blocks.
#pragma once

#include <moda/verify/detail/host_list.hpp>
#include <moda/verify/detail/mesh_axes.hpp>

#include <set>

namespace moda::verify::detail::mesh {

struct Block {
  int level;
  support::Region own;
  Cell ghosts_below;
  support::PerAxis<Index> shape;
  MeshBlock::Cover cover;
  /// The faces that it states, which may be none.
  support::PerAxis<std::vector<double> const*> faces;
  /// The number of its first cell.
  Index start;
};

/// One of the own cells of a block. It has the number by which the solver names a successor.
struct OwnCell : Place {
  int block;
  Index number;
};

class Blocks {
public:
  Blocks(ExecutionSpace const& space, MeshGeometry const& geometry, Axes const& axes)
      : space_(space)
  {
    for (MeshBlock const& block : geometry.blocks) {
      add(block);
    }
    if (geometry.blocks.empty()) {
      add({0, {}, {axes[0].root_cells(), axes[1].root_cells(), axes[2].root_cells()}});
    }
    choose_bins();
    buckets_.resize(2 * blocks_.size());
    for (std::size_t number = 0; number < blocks_.size(); ++number) {
      enter_in_buckets(static_cast<int>(number));
    }
  }

  /// The blocks point into `faces_`.
  Blocks(Blocks const&) = delete;
  Blocks& operator=(Blocks const&) = delete;

  std::vector<Block> const& all() const { return blocks_; }
  Index cell_count() const { return cell_count_; }
  int finest_level() const { return static_cast<int>(bin_sizes_.size()) - 1; }

  /// The cell at a place, if a block has it. The block `likely` is tried first.
  std::optional<OwnCell> find(Place place, int likely) const
  {
    if (has(likely, place)) {
      return cell_of(likely, place);
    }
    for (int const block :
         buckets_[bucket_of(place.level, place.index / bin_sizes_[place.level])]) {
      if (has(block, place)) {
        return cell_of(block, place);
      }
    }
    return std::nullopt;
  }

  OwnCell cell_numbered(Index number, int likely = 0) const
  {
    int found = likely;
    if (number < blocks_[found].start || number >= end_of(blocks_[found])) {
      auto const ends_before = [&](Block const& block) { return end_of(block) <= number; };
      found = static_cast<int>(std::partition_point(blocks_.begin(), blocks_.end(), ends_before) -
                               blocks_.begin());
    }
    Block const& block = blocks_[found];
    Cell const index = block.own.first + unflatten(block.own.size, number - block.start);
    return {{block.level, index}, found, number};
  }

  /// Calls `work(n)` for each n below `count`, on the host's threads.
  template <class Work>
  void in_parallel(std::string const& label, std::size_t count, Work const& work) const
  {
    auto const host = host_instance(space_);
    using Host = std::remove_const_t<decltype(host)>;
    using Items = Kokkos::RangePolicy<Host, Kokkos::Schedule<Kokkos::Dynamic>>;
    Kokkos::parallel_for(label, Items(host, 0, count), work);
    host.fence();
  }

  /// Calls `work(cell)` in parallel for the own cells of one level, or else of all.
  template <class Work>
  void for_each_cell(std::string const& label, Work const& work,
                     std::optional<int> level = std::nullopt) const
  {
    // One block may have all the cells, so a thread takes no more than this many at a time.
    constexpr Index run = 1024;
    std::vector<Index> starts;
    for (Block const& block : blocks_) {
      if (level.value_or(block.level) != block.level) {
        continue;
      }
      for (Index start = block.start; start < end_of(block); start += run) {
        starts.push_back(start);
      }
    }
    in_parallel(label, starts.size(), [&](Index n) {
      int const block = cell_numbered(starts[n]).block;
      Index const end = std::min(starts[n] + run, end_of(blocks_[block]));
      for (Index number = starts[n]; number < end; ++number) {
        work(cell_numbered(number, block));
      }
    });
  }

private:
  static Index end_of(Block const& block) { return block.start + volume(block.own.size); }

  bool has(int block, Place place) const
  {
    return blocks_[block].level == place.level && blocks_[block].own.has(place.index);
  }

  OwnCell cell_of(int block, Place place) const
  {
    support::Region const& own = blocks_[block].own;
    return {place, block, blocks_[block].start + flatten(own.size, place.index - own.first)};
  }

  void add(MeshBlock const& given)
  {
    using support::cell_from;
    support::PerAxis<std::vector<double> const*> faces{};
    for (int axis = 0; axis < 3; ++axis) {
      faces[axis] = &*faces_.insert(given.faces[axis]).first;
    }
    blocks_.push_back({given.level,
                       {cell_from(given.first), cell_from(given.extents)},
                       cell_from(given.ghosts_below),
                       given.shape(),
                       given.cover,
                       faces,
                       cell_count_});
    cell_count_ = end_of(blocks_.back());
  }

  /// A bin has the mean extents of the blocks on its level.
  void choose_bins()
  {
    struct Sum {
      support::PerAxis<Index> extents;
      Index blocks;
    };
    std::vector<Sum> levels;
    for (Block const& block : blocks_) {
      levels.resize(std::max<std::size_t>(levels.size(), block.level + 1));
      ++levels[block.level].blocks;
      for (int axis = 0; axis < 3; ++axis) {
        levels[block.level].extents[axis] += along(block.own.size, axis);
      }
    }
    for (Sum& level : levels) {
      for (Index& extent : level.extents) {
        extent = level.blocks == 0 ? 1 : extent / level.blocks;
      }
      bin_sizes_.push_back(support::cell_from(level.extents));
    }
  }

  std::size_t bucket_of(int level, Cell bin) const
  {
    using support::hash_bits;
    return hash_bits(hash_bits(Index{bin.i} << 32 | bin.j) + (Index{level} << 32 | bin.k)) %
           buckets_.size();
  }

  void enter_in_buckets(int number)
  {
    Block const& block = blocks_[number];
    Cell const ones{1, 1, 1};
    Cell const first = block.own.first / bin_sizes_[block.level];
    Cell const last = (block.own.first + block.own.size - ones) / bin_sizes_[block.level];
    Cell const bins = last - first + ones;
    for (Index n = 0; n < volume(bins); ++n) {
      std::vector<int>& bucket = buckets_[bucket_of(block.level, first + unflatten(bins, n))];
      if (bucket.empty() || bucket.back() != number) {
        bucket.push_back(number);
      }
    }
  }

  ExecutionSpace space_;
  std::vector<Block> blocks_;
  /// Many blocks state the same faces, which are kept once.
  std::set<std::vector<double>> faces_;
  Index cell_count_ = 0;
  std::vector<Cell> bin_sizes_;
  std::vector<std::vector<int>> buckets_;
};

} // namespace moda::verify::detail::mesh
