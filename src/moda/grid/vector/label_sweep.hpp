// One visit of the repair to a tile: Gauss-Seidel sweeps over its rows, until no label changes.
//
// The plain stage offers a new label to the neighbours. Here a register of cells asks its
// neighbours instead, so that no atomic operation is needed. It asks only the rows that have
// changed since its last update.
#pragma once

#include <moda/grid/vector/step_trials.hpp>

namespace moda::detail::vector {

template <class Real, Cost C>
class LabelSweep {
public:
  LabelSweep(Fields<Real> const& fields, CellSet const& open, Tile const& tile,
             RepairScratch<Real>& scratch)
      : fields_(fields), open_(open), tile_(tile), scratch_(scratch), layout_(scratch.layout),
        trials_(fields, tile, scratch)
  {
  }

  void run(DirtyCells const& dirty)
  {
    Cell way = dirty.take(tile_, [&](Cell row, Word cells) {
      for (int r = 0; r < registers; ++r) {
        if (lanes_of(cells, r) != 0) {
          changed_rows(row)[r + 1] = scratch_.steps.all_rows();
        }
      }
    });
    // The later sweeps reverse i and j in turn, so that they start from all four corners.
    for (int sweeps = 0; sweep(way); ++sweeps) {
      int& reversed = sweeps % 2 == 0 ? way.i : way.j;
      reversed = -reversed;
    }
    tile_.for_each_row([&](Cell row) {
      auto must_be_written = scratch_.must_be_written[layout_.row_of(row)];
      if (must_be_written) {
        scratch_.labels.write_row(fields_.tau, tile_, row);
        must_be_written = false;
      }
    });
    mark_halo(dirty);
  }

private:
  using L = Lanes<Real, lane_width<Real>>;
  using Reals = typename L::Reals;
  /// The halo at either end of a row is so short that the smallest register holds it.
  static constexpr int smallest_register_bytes = 16;
  using Narrow = Lanes<Real, smallest_register_bytes / sizeof(Real)>;
  using RowFlags = typename RepairScratch<Real>::RowFlags;

  static constexpr int registers = RepairScratch<Real>::registers;

  /// The cells of a word that lie in its register r.
  static Word lanes_of(Word cells, int r) { return (cells >> (r * L::width)) & L::all_bits; }

  /// Entry r + 1 serves register r, since the register -1 lies in the halo.
  RowFlags& changed_rows(Cell row) const { return scratch_.changed_rows[layout_.row_of(row)]; }

  static bool needs_update(RowFlags const& flags)
  {
    RowMask joined = 0;
    for (int r = 0; r < registers; ++r) {
      joined |= flags[r + 1];
    }
    return joined != 0;
  }

  /// Updates each row that needs it once, and returns whether any has changed.
  MODA_OUT_OF_LINE bool sweep(Cell way) const
  {
    bool any_change = false;
    tile_.for_each_row([&](Cell in_order) {
      Cell const row{way.i > 0 ? in_order.i : tile_.size.i - 1 - in_order.i,
                     way.j > 0 ? in_order.j : tile_.size.j - 1 - in_order.j, 0};
      if (needs_update(changed_rows(row))) {
        any_change |= update_row(row);
      }
    });
    return any_change;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool update_row(Cell row) const
  {
    Word const open = open_.word(tile_.origin + row);
    Index const start = layout_.place_of(row);
    RowFlags& flags = changed_rows(row);
    Word lowered = 0;
    for (int r = 0; r < registers; ++r) {
      RowMask const rows = std::exchange(flags[r + 1], 0);
      if (rows == 0 || lanes_of(open, r) == 0) {
        continue;
      }
      Index const place = start + r * L::width;
      Reals const offers = lower_labels(place, lanes_of(open, r), rows);
      scratch_.labels.store(place, min(offers, scratch_.labels.load(place)));
      lowered |= L::bits(offers < infinity<Real>) << (r * L::width);
    }
    if (lowered == 0) {
      return false;
    }
    Word const beside = within_reach(1, 0, lowered, 0);
    lowered |= follow_along_row<-1>(start, open, beside);
    lowered |= follow_along_row<1>(start, open, beside);
    tell_rows_around(row, lowered);
    scratch_.must_be_written[layout_.row_of(row)] = true;
    return true;
  }

  /// The lower labels that steps into `rows` give to `cells`. The other lanes are infinite.
  template <class Register = L>
  KOKKOS_FORCEINLINE_FUNCTION auto lower_labels(Index place, Word cells, RowMask rows) const
  {
    using Values = typename Register::Reals;
    // Nothing beats zero, so the other lanes get no label.
    Values const label_to_beat = Register::mask(cells)
                                     ? next_down(scratch_.labels.template load<Register>(place))
                                     : Register::all(0);
    Values least = label_to_beat;
    trials_.template try_steps<Register>(
        place, rows,
        [&](int /*code*/, Values /*label*/, Values total) { least = min(total, least); });
    least = max(least, Register::all(smallest<Real>)); // This is the floor of `next_normal_up`.
    return least < label_to_beat ? next_up(least) : Register::all(infinity<Real>);
  }

  /// Lowers the labels by steps of `Way` along the row, and returns the cells that it has lowered.
  ///
  /// A change would run along the row by only one cell for each pass of the registers. So the
  /// registers just find where among `candidates` it starts, and a scalar scan follows it.
  template <int Way>
  KOKKOS_FORCEINLINE_FUNCTION Word follow_along_row(Index start, Word open, Word candidates) const
  {
    StepsToRow<Real> const& own_row = scratch_.steps.rows[RowSteps<Real>::own_row];
    TileCopy<Real> const& labels = scratch_.labels;
    Word pending =
        open & for_each_run<L::width>({}, candidates, [&](Cell first, Word /*cells*/) {
          Index const place = start + first.k;
          Reals const cost = trials_.template costs_from<L>(place)(own_row, Way);
          return L::bits(labels.load(place + Way) + cost < next_down(labels.load(place)));
        });
    Word lowered = 0;
    while (pending != 0) {
      // The scan runs against the step, so that a cell comes after the one that it steps to.
      int const k = Way < 0 ? lowest_bit(pending) : highest_bit(pending);
      pending &= ~bit(k);
      Real const cost = trials_.template costs_from<Lanes<Real, 1>>(start + k)(own_row, Way);
      Real const offer = next_normal_up(labels[start + k + Way] + cost);
      if (offer < labels[start + k]) {
        labels[start + k] = offer;
        lowered |= bit(k);
        pending |= (Way < 0 ? bit(k) << 1 : bit(k) >> 1) & open;
      }
    }
    return lowered;
  }

  /// Flags the registers that can step to the `lowered` cells of a row, those of the halo too.
  KOKKOS_FORCEINLINE_FUNCTION void tell_rows_around(Cell row, Word lowered) const
  {
    auto const all_rows_if = [](Word cells) { return cells != 0 ? ~RowMask{0} : RowMask{0}; };
    Word const near = within_reach(step_reach, 0, lowered, 0);
    RowFlags is_near;
    is_near.front() = all_rows_if(lowered & first_bits(step_reach));
    is_near.back() = all_rows_if(lowered >> (word_bits - step_reach));
    for (int r = 0; r < registers; ++r) {
      is_near[r + 1] = all_rows_if(lanes_of(near, r));
    }
    for (int const number : SetBits{scratch_.steps.other_rows}) {
      RowFlags& flags = changed_rows(row - scratch_.steps.rows[number].offset);
      for (int entry = 0; entry < registers + 2; ++entry) {
        flags[entry] |= is_near[entry] & (RowMask{1} << number);
      }
    }
    // Within the tile, the scans have already followed the changes along the row itself.
    constexpr RowMask own_row = RowMask{1} << RowSteps<Real>::own_row;
    changed_rows(row).front() |= is_near.front() & own_row;
    changed_rows(row).back() |= is_near.back() & own_row;
  }

  /// Only registers of the halo are still flagged. Their cells become dirty if the new labels would
  /// lower them, so the tiles upstream of this one are not visited again.
  MODA_OUT_OF_LINE void mark_halo(DirtyCells const& dirty) const
  {
    Cell const halo = layout_.halo;
    for (int i = -halo.i; i < tile_.size.i + halo.i; ++i) {
      for (int j = -halo.j; j < tile_.size.j + halo.j; ++j) {
        RowFlags& flags = changed_rows({i, j, 0});
        mark_cells<Narrow>(dirty, {i, j, -Narrow::width}, ~first_bits(Narrow::width - step_reach),
                           flags.front());
        for (int r = 0; r < registers; ++r) {
          mark_cells<L>(dirty, {i, j, r * L::width}, L::all_bits, flags[r + 1]);
        }
        mark_cells<Narrow>(dirty, {i, j, word_bits}, first_bits(step_reach), flags.back());
        flags = {};
      }
    }
  }

  /// Marks the cells of the halo's register at `first` that steps into `rows` would lower. Only its
  /// cells `copied` lie within the copy of the tile.
  template <class Register>
  KOKKOS_FORCEINLINE_FUNCTION void mark_cells(DirtyCells const& dirty, Cell first, Word copied,
                                              RowMask rows) const
  {
    Cell const in_grid = tile_.origin + first;
    if (rows == 0 || !contains(fields_.size, in_grid)) {
      return;
    }
    Word const cells = open_.from(in_grid) & copied & Register::all_bits;
    if (cells == 0) {
      return;
    }
    auto const offers = lower_labels<Register>(layout_.place_of(first), cells, rows);
    if (Word const lowered = Register::bits(offers < infinity<Real>); lowered != 0) {
      dirty.mark(in_grid, lowered << (in_grid.k % word_bits), -Register::largest(-offers));
    }
  }

  Fields<Real> const& fields_;
  CellSet const& open_;
  Tile tile_;
  RepairScratch<Real>& scratch_;
  CopyLayout<Real> layout_;
  StepTrials<Real, C> trials_;
};

} // namespace moda::detail::vector
