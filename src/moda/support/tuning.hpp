// The numbers that are worth tuning for a new architecture. None of them changes a result.
#pragma once

#include <moda/support/cell.hpp>
#include <moda/support/portability.hpp>

namespace moda::support {

// ---- Numbers that can be set at run time

/// The program sets these with --tune. The table below has their names and ranges.
struct Tuning {
  // -- Kernels that give each cell a thread

  /// The tile of an MDRangePolicy over a grid. On a CPU it is what one thread takes at a time, and
  /// its neighbourhood should fit the level 2 cache. On a GPU it is a thread block, with i, j and k
  /// as its x, y and z. A warp of 32 thus loads runs of 16 cells from two rows, and CUDA allows no
  /// more than 64 along k.
  int cell_tile_i = on_device ? 1 : 8;
  int cell_tile_j = on_device ? 2 : 16;
  int cell_tile_k = on_device ? 64 : 256;

  /// On a mesh, a CPU thread takes this many cells at a time. They are 8 pages in 3D.
  int mesh_chunk = 4096;

  // -- The work-list front

  /// A work list has room for one node in this many. A round with more scans every node's flag.
  /// A scan finds the nodes in the order of memory, which suits the caches of a CPU.
  int nodes_per_list_entry = on_device ? 16 : 1024;

  /// A round has this many work items for each thread that the back end can run at once. A CPU
  /// needs several, so that a thread that is done early can take more.
  int workers_per_thread = on_device ? 1 : 16;

  /// The host launches up to this many rounds before it looks whether the front has ended.
  int rounds_per_look = 16;

  /// The cutoff of a relaxation lies this many percent above the lowest label that waits. A low
  /// value saves visits, and a high one saves rounds.
  int cutoff_rise = 5;

  // -- The vector path

  /// A thread of a streaming kernel takes a pencil of up to this many rows squared, to reuse what
  /// it loads.
  int pencil_rows = 24;

  /// The shell search reaches further, and takes a pencil of up to this many zones squared.
  int search_zones = 4;

  /// Shells of this radius in cells, and larger ones, are pruned by majorants.
  int large_shell = 14;

  /// The search prefetches the samples of shells of this radius in cells, and of larger ones.
  int prefetched_shell = 20;

  /// Shells that reach further than this many cells are not pruned, since reading the slopes of so
  /// many bricks would cost more than it saves.
  int widest_pruned_shell = 16;

  /// A thread that only copies or counts a set of cells takes this many words of 64 cells at a
  /// time.
  int words_per_item = 4096;

  /// A tile of the wavefront is up to this many rows squared.
  int tile_rows = 12;

  /// A turn of the wavefront should have this many tiles for each thread. To get them it gives up
  /// some of its order, and on a small grid it makes the tiles thinner, down to so many rows
  /// squared. Both make it come back to a tile more often.
  int tiles_per_thread = 2;
  int thinnest_tile = 8;

  /// The tiles are sized for this many threads, or with 0 for those that run. A model of a larger
  /// machine sets it.
  int planned_threads = 0;

  // -- The vector path and the tree

  /// A CPU thread takes this many bricks, or leaves of a tree, at a time.
  int chunk_items = 256;
};

/// A tile must be as thick as two steps, so that a change reaches only the tiles that touch it. The
/// eikonal method keeps the rows of a plane in one bit mask.
inline constexpr int least_tile_rows = 4;
inline constexpr int most_tile_rows = 64;

/// The code on which a number acts. These are the four groups of `Tuning`.
enum class TunedPart { cell_kernels, front, vector_path, chunks };

struct TuningRange {
  using Number = int Tuning::*;

  char const* name;
  Number number;
  TunedPart part;
  int least, most;
};

inline constexpr TuningRange tuning_ranges[] = {
    {"cell_tile_i", &Tuning::cell_tile_i, TunedPart::cell_kernels, 1, 1024},
    {"cell_tile_j", &Tuning::cell_tile_j, TunedPart::cell_kernels, 1, 1024},
    {"cell_tile_k", &Tuning::cell_tile_k, TunedPart::cell_kernels, 1, on_device ? 64 : 1024},
    {"mesh_chunk", &Tuning::mesh_chunk, TunedPart::cell_kernels, 1, 1048576},
    {"nodes_per_list_entry", &Tuning::nodes_per_list_entry, TunedPart::front, 1, 4096},
    {"workers_per_thread", &Tuning::workers_per_thread, TunedPart::front, 1, 1024},
    {"rounds_per_look", &Tuning::rounds_per_look, TunedPart::front, 1, 1024},
    {"cutoff_rise", &Tuning::cutoff_rise, TunedPart::front, 1, 1000000},
    {"pencil_rows", &Tuning::pencil_rows, TunedPart::vector_path, 1, 1024},
    {"search_zones", &Tuning::search_zones, TunedPart::vector_path, 1, 256},
    {"large_shell", &Tuning::large_shell, TunedPart::vector_path, 0, 1000000},
    {"prefetched_shell", &Tuning::prefetched_shell, TunedPart::vector_path, 0, 1000000},
    {"widest_pruned_shell", &Tuning::widest_pruned_shell, TunedPart::vector_path, 0, 256},
    {"words_per_item", &Tuning::words_per_item, TunedPart::vector_path, 1, 1048576},
    {"tile_rows", &Tuning::tile_rows, TunedPart::vector_path, least_tile_rows, most_tile_rows},
    {"tiles_per_thread", &Tuning::tiles_per_thread, TunedPart::vector_path, 1, 1000000},
    {"thinnest_tile", &Tuning::thinnest_tile, TunedPart::vector_path, least_tile_rows,
     most_tile_rows},
    {"planned_threads", &Tuning::planned_threads, TunedPart::vector_path, 0, 1000000},
    {"chunk_items", &Tuning::chunk_items, TunedPart::chunks, 1, 65536}};

/// The numbers of this process. They may be changed only while no solver exists.
inline Tuning& tuning()
{
  static Tuning numbers;
  return numbers;
}

// ---- Numbers that the compiler must know, since they size arrays or unroll loops

/// The most threads in a block of a GPU, for a cell tile, and under HIP for every kernel that has
/// much work in an item. Under SYCL it is the work-group of such kernels of the tree.
inline constexpr int largest_block = 256;

/// A worker of the front gathers this many nodes before it puts them on a list. On a CPU each
/// atomic operation waits for all loads before it, and the threads would fight over the list's
/// counter. A GPU merges the atomic additions of a warp by itself.
inline constexpr int nodes_per_batch = on_device ? 1 : 128;

/// A scan of a work list's flags takes this many at a time, which must divide 32. A GPU needs a
/// thread for each node.
inline constexpr int flags_per_place = on_device ? 1 : 32;

#if defined(__AVX512F__)
inline constexpr int vector_bytes = 64;
#elif defined(__AVX__)
inline constexpr int vector_bytes = 32;
#else
inline constexpr int vector_bytes = 16;
#endif

/// The values in one SIMD register. A device vectorises across its threads instead.
template <class Real>
inline constexpr int lane_width = on_device ? 1 : vector_bytes / static_cast<int>(sizeof(Real));

/// The vector path's shell search takes this many registers of cells at once. They share each
/// look-up of a sample.
inline constexpr int search_registers = 2;

/// The cells of a brick share one bound on the slope of the opacity.
inline constexpr Cell brick{4, 4, 16};

/// From the first shell that may hold a hit, this many have their groups of samples pruned.
inline constexpr int pruned_shells = 3;

/// A walk along a chain remembers this many cells at a time, on its thread's stack.
inline constexpr int stretch_length = 1024;

inline constexpr int cache_line_bytes = 64;

/// A thread that shares the tails of rays takes this many registers of them, to use whole runs of
/// cache lines.
inline constexpr int ray_registers = 4;

} // namespace moda::support
