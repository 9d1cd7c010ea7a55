// The check that the successors are those of MODA, and not just any that lead out.
//
// A sampled cell passes if it holds a step that the repeated search can give it. If it does not,
// the repair must have redirected it. So the cell must have been blocked, and its step must obey
// the rule of the repair.
#pragma once

#include <moda/verify/detail/repair_rules.hpp>

namespace moda::verify::detail {

/// The search is too costly to share a kernel with the many cells that are not sampled, which would
/// leave most threads of a GPU idle. So its kernels run over lists.
using CellList = support::Array<Cell>;

/// Collects cells from many threads, in no particular order.
class CellCollector {
public:
  CellCollector(ExecutionSpace const& space, Index capacity)
      : cells_(support::allocate<Cell>(space, "moda::verify::cells", capacity)),
        count_(support::upload(space, "moda::verify::cell_count", std::vector<int>{0}))
  {
  }

  /// Cells beyond the capacity are dropped.
  KOKKOS_FUNCTION void add(Cell cell) const
  {
    int const place = Kokkos::atomic_fetch_add(&count_(0), 1);
    if (place < cells_.extent_int(0)) {
      cells_(place) = cell;
    }
  }

  CellList list(ExecutionSpace const& space) const
  {
    int count = 0;
    Kokkos::deep_copy(space, Kokkos::View<int*, Kokkos::HostSpace>(&count, 1), count_);
    space.fence();
    return support::head(cells_, std::min(count, cells_.extent_int(0)));
  }

private:
  CellList cells_;
  support::Array<int> count_;
};

/// The sampled cells of this rank that do not escape.
inline CellList sampled_cells(CheckedGrid const& grid)
{
  // The number of sampled cells scatters by no more than about its square root.
  CellCollector const sampled(grid.space, 2 * Cells::sample_size);
  Cells const cells = grid.cells;
  support::for_each_in(
      "moda::verify::sample_cells", cells.own,
      KOKKOS_LAMBDA(Cell cell) {
        if (!cells.escapes(cell) && cells.is_sampled(cell)) {
          sampled.add(cell);
        }
      },
      grid.space);
  return sampled.list(grid.space);
}

template <class Predicate>
struct CollectWhere {
  Predicate holds;
  CellList cells;
  CellCollector found;

  KOKKOS_FUNCTION void operator()(Index place) const
  {
    if (holds(cells(place))) {
      found.add(cells(place));
    }
  }
};

/// Those of the cells for which `holds(cell)` is true.
template <class Predicate>
CellList cells_where(std::string const& label, ExecutionSpace const& space, CellList const& cells,
                     Predicate const& holds)
{
  CellCollector const found(space, cells.extent_int(0));
  Kokkos::parallel_for(label, support::UnevenRange(space, 0, cells.extent_int(0)),
                       CollectWhere<Predicate>{holds, cells, found});
  return found.list(space);
}

/// Tells whether a cell holds none of the steps that the search can give it.
template <class Real>
struct DepartsFromSearch {
  RepeatedSearch<Real> search;
  Steps step_of;

  KOKKOS_FUNCTION bool operator()(Cell cell) const
  {
    Cell const step = step_of(cell);
    // No cell may end without a successor, even if the search gives it none.
    return !is_step(step) || !search.steps_from(cell).has(number_of_offset(step));
  }
};

/// Tells whether the search's own steps surely lead from a cell to an escape cell. That stays open
/// if they pass a cell whose step rounding can decide, run on into another rank's block, or go on
/// for too long.
template <class Real>
struct EscapesUnrepaired {
  SearchedSteps<Real> searched;

  KOKKOS_FUNCTION bool operator()(Cell cell) const
  {
    Cells const& cells = searched.cells();
    LoopWatch watch;
    while (!cells.escapes(cell)) {
      if (!cells.own.has(cell) || watch.cells() == longest_walk ||
          watch.has_seen(flatten(cells.held, cell))) {
        return false;
      }
      int const number = searched(cell);
      if (number == StepSet::several || number == no_successor) {
        return false;
      }
      cell = cells.after(cell, nth_offset(number));
    }
    return true;
  }
};

template <class Real>
Faults check_search(CheckedGrid const& grid, ShellPoints const& shells, Field<Real> const& kappa,
                    Field<Real> const& tau, Steps const& step_of)
{
  ExecutionSpace const& space = grid.space;
  Cells const cells = grid.fill_halo ? with_masked_halo(grid) : grid.cells;
  RepeatedSearch<Real> const search(grid, cells, kappa, shells);
  SearchedSteps<Real> const searched(grid, search);

  CellList const redirected = cells_where("moda::verify::search", space, sampled_cells(grid),
                                          DepartsFromSearch<Real>{search, step_of});
  CellList const unblocked =
      cells_where("moda::verify::blocked", space, redirected, EscapesUnrepaired<Real>{searched});
  CellList misdirected;
  if (grid.options.paper) {
    misdirected = cells_where("moda::verify::loop_rule", space, redirected,
                              BreaksLoopRule<Real>{searched, step_of});
  } else {
    misdirected = cells_where(
        "moda::verify::least_cost_rule", space, redirected,
        BreaksLeastCostRule<Real>{cells, step_of, step_cost_on<Real>(grid, kappa), tau});
  }

  Faults faults;
  add_fault(faults, "the successor is not the shell search's, although that needed no repair,",
            grid.sum_over_ranks(unblocked.extent_int(0)));
  add_fault(faults, "the successor is neither the shell search's nor the repair's",
            grid.sum_over_ranks(misdirected.extent_int(0)));
  return faults;
}

} // namespace moda::verify::detail
