// Tries the steps from a register of cells, in the copy of a tile. The repair does so to lower the
// labels, and again to choose the cheapest steps.
#pragma once

#include <moda/grid/stages/repair.hpp>
#include <moda/grid/vector/grid.hpp>
#include <moda/grid/vector/tile_copy.hpp>

namespace moda::detail::vector {

/// The number of rows, or of cells, that steps span along one axis.
inline constexpr int step_span = 2 * step_reach + 1;

/// One bit for each of the 5 x 5 rows that a step can reach, by its number in `RowSteps`.
using RowMask = std::uint32_t;

/// The five steps into one row, which differ by their offsets along k, from -2 to 2.
template <class Real>
struct StepsToRow {
  /// The offset of the middle step, and the places in a copy that it and its `inward` span.
  Cell offset;
  int to_end, inward;
  /// These two go by the size of the offset along k.
  bool is_allowed[step_reach + 1];
  Real weight[step_reach + 1];
  int codes[step_span];
  int lowest_code = step_codes;
};

template <class Real>
struct RowSteps {
  static constexpr int own_row = step_span * step_span / 2;

  std::array<StepsToRow<Real>, step_span * step_span> rows{};
  /// The rows into which any step is allowed, but for the cells' own.
  RowMask other_rows = 0;
  /// How far along k a step of two cells along k passes from its ends. The paper's rule has 0.
  int inward_along_row = 0;

  RowSteps(Array<Step<Real>> const& step_by_code, CopyLayout<Real> const& layout)
  {
    for (int code = 0; code < step_codes; ++code) {
      Step<Real> const& step = step_by_code(code);
      int const number = own_row + step_span * step.offset.i + step.offset.j;
      StepsToRow<Real>& row = rows[number];
      row.offset = {step.offset.i, step.offset.j, 0};
      row.to_end = layout.places_across(row.offset);
      row.inward = layout.places_across({step.inward.i, step.inward.j, 0});
      row.is_allowed[magnitude(step.offset.k)] = step.is_allowed();
      row.weight[magnitude(step.offset.k)] = step.weight;
      row.codes[step.offset.k + step_reach] = code;
      row.lowest_code = min(row.lowest_code, code);
      inward_along_row = max(inward_along_row, step.inward.k);
      if (step.is_allowed() && number != own_row) {
        other_rows |= bit(number);
      }
    }
  }

  RowMask all_rows() const { return other_rows | bit(own_row); }
};

/// What a thread needs for the repair of one tile.
template <class Real>
struct RepairScratch {
  /// A row has these registers, and one of the halo on either side.
  static constexpr int registers = word_bits / lane_width<Real>;
  using RowFlags = std::array<RowMask, registers + 2>;

  CopyLayout<Real> layout;
  RowSteps<Real> steps;
  TileCopy<Real> labels, kappa;
  /// For each register, the rows within a step that have changed since its last update. They are
  /// clear between visits.
  std::vector<RowFlags> changed_rows;
  std::vector<bool> must_be_written;

  explicit RepairScratch(Grid<Real> const& grid)
      : layout{grid.wavefront.tiling().tile_size,
               {grid.domain.size().i > 1 ? step_reach : 0, step_reach, step_reach}},
        steps(grid.steps, layout),
        labels(grid.domain.space, "moda::vector::tile_labels", layout, infinity<Real>),
        kappa(grid.domain.space, "moda::vector::tile_opacity", layout, 0),
        changed_rows(layout.rows()), must_be_written(layout.rows())
  {
  }
};

/// What a step costs: its optical depth, or how far it turns, by the paper's loop rule.
enum class Cost { depth, turning };

/// A tile's labels, and the costs of its steps.
template <class Real, Cost C>
class StepTrials {
public:
  /// Copies the tile into the scratch.
  StepTrials(Fields<Real> const& fields, Tile const& tile, RepairScratch<Real> const& scratch)
      : fields_(fields), origin_(tile.origin), scratch_(scratch)
  {
    scratch.labels.read(fields.tau, fields.size, tile);
    if constexpr (C == Cost::depth) {
      scratch.kappa.read(fields.kappa, fields.size, tile);
    }
  }

  /// Gives the function `cost(row, k)` of the step from each cell of a register into a row, with
  /// the offset k along it.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION auto costs_from(Index place) const
  {
    using Reals = typename L::Reals;
    if constexpr (C == Cost::turning) {
      return [chosen = chosen_steps<L>(place)](StepsToRow<Real> const& row, int k) {
        Vec<Reals> const step{L::all(row.offset.i), L::all(row.offset.j), L::all(k)};
        return turning_cost(step, chosen);
      };
    } else {
      Real const* const start = &scratch_.kappa[place];
      Index const inward_along_row = scratch_.steps.inward_along_row;
      return [=, own = L::load(start)](StepsToRow<Real> const& row, int k) {
        Real const* const end = start + row.to_end;
        Index const inward = row.inward + k / 2 * inward_along_row;
        return step_cost(row.weight[magnitude(k)], own, L::load(start + inward),
                         L::load(end - inward + k), L::load(end + k));
      };
    }
  }

  /// Calls `visit(code, label, total)` for the steps from a register into `rows`. The label is that
  /// at the step's end, and the total adds its cost. A test for rows that lie too high to help
  /// would save nothing, since most rows lie low enough for some lane.
  template <class L, class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void try_steps(Index place, RowMask rows, Visit const& visit) const
  {
    auto const cost = costs_from<L>(place);
    for (int const number : SetBits{rows}) {
      try_row<L>(place, scratch_.steps.rows[number], cost, visit);
    }
  }

  /// The same for the steps into one row, with the function that `costs_from` gives.
  template <class L, class CostOfStep, class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void try_row(Index place, StepsToRow<Real> const& row,
                                           CostOfStep const& cost, Visit const& visit) const
  {
    Real const* const middle = &scratch_.labels[place] + row.to_end;
    auto const try_step = [&](int k) {
      auto const label = L::load(middle + k);
      visit(row.codes[k + step_reach], label, label + cost(row, k));
    };
    if (row.is_allowed[0]) {
      try_step(0);
    }
    if (row.is_allowed[1]) {
      try_step(-1);
      try_step(1);
    }
    if (row.is_allowed[2]) {
      try_step(-2);
      try_step(2);
    }
  }

private:
  /// The steps that the cells of a register had chosen. A lane beyond the grid repeats a cell.
  template <class L>
  Vec<typename L::Reals> chosen_steps(Index place) const
  {
    Cell const first = origin_ + scratch_.layout.cell_at(place);
    auto const along = [&](int Cell::*axis) {
      return L::each([&](int lane) {
        Cell const cell{first.i, first.j, clamp(first.k + lane, 0, fields_.size.k - 1)};
        return static_cast<Real>(fields_.step_by_code(fields_.successors[cell]).offset.*axis);
      });
    };
    return {along(&Cell::i), along(&Cell::j), along(&Cell::k)};
  }

  Fields<Real> const& fields_;
  Cell origin_;
  RepairScratch<Real> const& scratch_;
};

} // namespace moda::detail::vector
