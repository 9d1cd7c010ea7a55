// Chain integration in one pass, in which no thread waits for another.
//
// The pass goes from the faces inward, so most cells find that their successors are done, and a
// whole register of them takes Eq. (9) at once. Any other cell does as the paper does: it walks
// along its chain to the first cell that is done, and then goes back and adds up the steps.
//
// Walks cross into the cells of other threads, and two of them may meet. That does no harm. Every
// thread finds the same result for a cell, and nobody reads more of a cell than its one value.
// `finish_at_once` explains the one case in which a thread overwrites the result of another.
#include <moda/grid/vector/stages.hpp>

namespace moda::detail::vector {
namespace {

// A cell is `pending`, which is minus infinity, until it has a result. That is a depth or one of
// the two values below. Adding a step changes none of the three, so they travel back along a chain.

/// The result of a cell whose chain runs into a loop, has a dead end, or overflows.
template <class Real>
constexpr Real blocked = infinity<Real>;

/// The result of a cell whose chain leads to a pending cell of another rank.
template <class Real>
constexpr Real waiting = std::numeric_limits<Real>::quiet_NaN();

/// A cell or an offset, by its places in the three fields.
struct Place {
  Index depth, opacity, successor;

  friend Place operator+(Place a, Place b)
  {
    return {a.depth + b.depth, a.opacity + b.opacity, a.successor + b.successor};
  }
};

/// Brent's way to find a loop: it remembers the cell at each power of two along the walk.
class LoopFinder {
public:
  /// Takes the next cell of the walk, and returns whether it is the remembered one.
  KOKKOS_FORCEINLINE_FUNCTION bool is_closed_by(Index cell)
  {
    bool const is_remembered = cell == remembered_;
    ++steps_;
    remembered_ = without_lowest_bit(steps_) == 0 ? cell : remembered_;
    return is_remembered;
  }

private:
  Index remembered_ = -1;
  Word steps_ = 0;
};

/// The cells that have got a result, and those of them for which it is a depth.
struct Finished {
  Word all, closed;
};

/// The cells of a word that have got a depth, and those that wait for another rank.
struct WordResults {
  Word closed, waiting;
};

template <class Real>
class Walker {
public:
  Walker(Fields<Real> const& fields, CellSet own_interior)
      : fields_(fields), own_interior_(std::move(own_interior))
  {
    for (int code = 0; code < step_codes; ++code) {
      Step<Real> const& step = fields.step_by_code(code);
      jumps_[code] = {place_of(step.offset), fields.kappa.strides(step.inward), step.weight};
    }
  }

  Place place_of(Cell cell) const
  {
    return {fields_.tau.strides(cell), fields_.kappa.strides(cell),
            fields_.successors.strides(cell)};
  }

  /// Asks for the cache lines of a word. A CPU cannot foresee rows that come in reverse.
  void prefetch(Cell first) const
  {
    constexpr int cells_in_line = cache_line_bytes / sizeof(Real);
    for (int k = first.k; k < min(first.k + word_bits, fields_.size.k); k += cells_in_line) {
      __builtin_prefetch(&fields_.tau[{first.i, first.j, k}]);
      __builtin_prefetch(&fields_.kappa[{first.i, first.j, k}]);
    }
    __builtin_prefetch(&fields_.successors[first]);
  }

  /// Gives their results to those `cells` of a register whose successors have a depth or are
  /// blocked.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Finished finish_at_once(Place first, Word cells) const
  {
    using Reals = typename L::Reals;
    auto const& tau = fields_.tau.values;
    auto const codes = L::template convert<typename L::Integer>(
        L::load(fields_.successors.values, first.successor));
    // Neighbouring cells mostly share a step, and then one iteration serves them all.
    Reals depth{};
    for (Word left = cells; left != 0;) {
      int const code = fields_.successors.values(first.successor + lowest_bit(left));
      Reals const at_successor = L::load_shared(tau, first.depth + jumps_[code].to_end.depth);
      depth = codes == code ? at_successor + depth_of_step<L>(first, code) : depth; // Eq. (9)
      left &= ~L::bits(codes == code);
    }
    // A cell without a successor has added a step to its own value, so it stays pending.
    Word const finished = cells & L::bits(depth >= 0);
    // The other lanes are written back, which may undo the result of another thread's walk. No
    // result is lost by that, since the caller goes on to finish each of those cells itself.
    L::store_shared(tau, first.depth, L::mask(finished) ? depth : L::load_shared(tau, first.depth));
    return {finished, finished & L::bits(depth < infinity<Real>)};
  }

  /// Gives the cell, and the pending cells on its chain, their results. It returns the cell's own.
  KOKKOS_FORCEINLINE_FUNCTION Real finish(Place cell) const
  {
    Real const value = load(cell);
    if (value != pending<Real>) {
      return value;
    }
    // Many cells find their successor done, and need none of a walk's bookkeeping.
    int const code = fields_.successors.values(cell.successor);
    Real const at_successor = load(cell + jumps_[code].to_end);
    if (at_successor != pending<Real>) {
      return add_step(at_successor, link_of(cell, code));
    }
    return walk(cell);
  }

private:
  struct Jump {
    Place to_end;
    Index inward;
    Real weight;
  };

  struct Link {
    Index place;
    Real step;
  };

  KOKKOS_FORCEINLINE_FUNCTION Real load(Place cell) const
  {
    return relaxed_load(fields_.tau.values(cell.depth));
  }

  KOKKOS_FORCEINLINE_FUNCTION Link link_of(Place cell, int code) const
  {
    return {cell.depth, depth_of_step<Lanes<Real, 1>>(cell, code)};
  }

  KOKKOS_FORCEINLINE_FUNCTION Real add_step(Real at_successor, Link link) const
  {
    Real depth = at_successor;
    if (depth < infinity<Real>) {
      depth += link.step; // Eq. (9)
    }
    relaxed_store(fields_.tau.values(link.place), depth);
    return depth;
  }

  bool is_in_halo(Place cell) const
  {
    Index const row = cell.successor / fields_.successors.strides.j;
    Cell const at = unflatten({fields_.size.i, fields_.size.j, 1}, row);
    return !own_interior_.has(
        {at.i, at.j, static_cast<int>(cell.successor % fields_.successors.strides.j)});
  }

  /// The optical depth of one step from each cell of a register.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION auto depth_of_step(Place first, int code) const
  {
    Jump const& jump = jumps_[code];
    Index const start = first.opacity;
    Index const end = start + jump.to_end.opacity;
    auto const kappa = [&](Index place) { return L::load(fields_.kappa.values, place); };
    return step_cost(jump.weight, kappa(start), kappa(start + jump.inward),
                     kappa(end - jump.inward), kappa(end));
  }

  /// Takes a chain in stretches, of which the last is finished first.
  MODA_OUT_OF_LINE Real walk(Place start) const
  {
    std::vector<Place> earlier_starts;
    LoopFinder loops;
    while (true) {
      Place end = start;
      Real const depth = walk_stretch(end, loops);
      if (depth == pending<Real>) {
        earlier_starts.push_back(start);
        start = end;
      } else if (earlier_starts.empty()) {
        return depth;
      } else {
        start = earlier_starts.back();
        earlier_starts.pop_back();
        loops = {};
      }
    }
  }

  /// Moves `cell` along its chain for up to one stretch. If it finds the end of the pending cells,
  /// it finishes them, and returns the result of the first. Otherwise it returns a pending value.
  KOKKOS_FORCEINLINE_FUNCTION Real walk_stretch(Place& cell, LoopFinder& loops) const
  {
    Link links[stretch_length];
    int count = 0;
    Real depth = load(cell);
    while (depth == pending<Real>) {
      // The next stretch will start at this cell, and always leaves a result in it.
      if (count == stretch_length) {
        return depth;
      }
      int const code = fields_.successors.values(cell.successor);
      if (code == no_step && is_in_halo(cell)) {
        depth = waiting<Real>;
        break;
      }
      links[count++] = link_of(cell, code);
      if (code == no_step || loops.is_closed_by(cell.depth)) {
        depth = blocked<Real>;
        break;
      }
      cell = cell + jumps_[code].to_end;
      depth = load(cell);
    }
    while (count > 0) {
      depth = add_step(depth, links[--count]);
    }
    return depth;
  }

  Fields<Real> fields_;
  CellSet own_interior_;
  std::array<Jump, step_codes> jumps_;
};

/// Gives their results to the pending `cells` of a word.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION WordResults finish_word(Walker<Real> const& walker,
                                                    Launch const& launch, Cell first, Word cells)
{
  using L = Lanes<Real, lane_width<Real>>;
  Place const start = walker.place_of(first);
  WordResults results{};
  Word left = cells;
  for_each_run<L::width>(Cell{}, cells, [&](Cell run, Word lanes) {
    // A step from any lane must stay within the row.
    int const k = first.k + run.k;
    if (launch.contiguous && k >= step_reach && k + L::width + step_reach <= launch.size.k) {
      Finished const finished =
          walker.template finish_at_once<L>(start + Place{run.k, run.k, run.k}, lanes);
      left &= ~(finished.all << run.k);
      results.closed |= finished.closed << run.k;
    }
    return Word{0};
  });
  Place const along_row = walker.place_of({0, 0, 1});
  for (int const k : SetBits{left}) {
    Real const depth = walker.finish(start + Place{k * along_row.depth, k * along_row.opacity, k});
    results.closed |= Word{depth < infinity<Real>} << k;
    results.waiting |= Word{std::isnan(depth)} << k;
  }
  return results;
}

/// The pass prefetches the row that comes this many after the one that it integrates.
constexpr int rows_ahead = 2;

/// Closes the pending cells that get a depth, and leaves pending only those that wait. It returns
/// the number that it has closed.
template <class Real>
Index walk_chains(Grid<Real> const& grid, Bin<Real> const& bin)
{
  Launch const launch = grid.launch(bin);
  Walker<Real> const walker(grid.fields(bin), grid.domain.own_interior);
  auto const finish_row = [&](Cell row, int way) {
    Index closed = 0;
    for (Cell first = row; first.k < launch.size.k; first.k += word_bits) {
      Word& cells = grid.pending.word(first);
      if (cells == 0) {
        continue;
      }
      if (Cell const ahead = first + Cell{0, rows_ahead * way, 0}; contains(launch.size, ahead)) {
        walker.prefetch(ahead);
      }
      WordResults const results = finish_word(walker, launch, first, cells);
      grid.open.word(first) &= ~results.closed;
      cells = results.waiting;
      closed += count_bits(results.closed);
    }
    return closed;
  };
  InwardPencils const& pencils = grid.inward_pencils;
  return sum_over_items(
      launch.space, "moda::vector::walk_chains", static_cast<Index>(pencils.list.size()),
      [&](Index item) MODA_FLATTEN {
        auto const [planes, rows] = pencils.list[item];
        Index closed = 0;
        for (int i = 0; i < planes.count; ++i) {
          for (int j = 0; j < rows.count; ++j) {
            closed += finish_row({planes[i], rows[j], 0}, rows.way);
          }
        }
        return closed;
      },
      pencils.order);
}

} // namespace

template <class Real>
void integrate_chains(Grid<Real> const& grid, Bin<Real> const& bin)
{
  Domain const& domain = grid.domain;
  copy_cells(domain.space, grid.open, grid.pending);
  // Each exchange takes the chains through one more rank. The last one only brings the halos up to
  // date. Cells that still wait then are blocked, and need no exchanges to learn it.
  while (true) {
    domain.ranks->exchange(bin.tau.field(domain.order), domain.order, nullptr);
    if (domain.ranks->sum(walk_chains(grid, bin)) == 0) {
      return;
    }
    fill(grid.launch(bin), "moda::vector::forget_depths", grid.pending, grid.fields(bin).tau,
         pending<Real>);
  }
}

template void integrate_chains(Grid<float> const&, Bin<float> const&);
template void integrate_chains(Grid<double> const&, Bin<double> const&);

} // namespace moda::detail::vector
