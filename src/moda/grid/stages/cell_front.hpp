// The work-list front on the cells of a grid, which may be one rank's block of a larger grid.
#pragma once

#include <moda/front/front.hpp>
#include <moda/mesh/ranks.hpp>

namespace moda::detail::plain {

/// The cells that the next round of the front will visit.
template <class Grid>
struct CellList {
  WorkList::Adder& adder;
  typename Grid::Numbering numbering;

  KOKKOS_FORCEINLINE_FUNCTION void add(typename Grid::Cell cell) const
  {
    adder.add(numbering.number_of(cell));
  }
};

/// The front knows a cell by its number. These two functors turn that back into the cell.
template <class Grid, class Visit>
struct VisitCell {
  Visit visit;
  typename Grid::Numbering numbering;

  MODA_FLATTEN KOKKOS_INLINE_FUNCTION void operator()(Index node, WorkList::Adder& next) const
  {
    visit(numbering.cell_of(node), CellList<Grid>{next, numbering});
  }
};

template <class Grid>
struct ValueOfCell {
  typename Grid::Depth values;
  typename Grid::Numbering numbering;

  KOKKOS_FORCEINLINE_FUNCTION typename Grid::Real operator()(Index node) const
  {
    return relaxed_load(at(values, numbering.cell_of(node)));
  }
};

template <class Grid>
class CellFront {
public:
  using Cell = typename Grid::Cell;
  using Depth = typename Grid::Depth;

  /// The grid and the ranks must outlive the front.
  CellFront(ExecutionSpace const& space, Grid const& grid, Ranks& ranks)
      : space_(space), grid_(grid), ranks_(ranks), front_(space, grid.numbering().count())
  {
  }

  /// Calls `seed(cell, next)` for every cell in one kernel, which adds the first cells to visit.
  template <class Seed>
  void start(std::string const& name, Seed const& seed)
  {
    auto const numbering = grid_.numbering();
    WorkList const first = front_.next();
    for_each_cell(
        name, space_, grid_, KOKKOS_LAMBDA(Cell cell) {
          WorkList::Adder adder(first);
          seed(cell, CellList<Grid>{adder, numbering});
        });
  }

  /// Calls `visit(cell, next)` round after round, until no rank has a cell left to visit. A halo
  /// cell is visited whenever its owner has changed its value in `tau`.
  template <class Visit>
  void advance(std::string const& name, Depth const& tau, Visit const& visit)
  {
    do {
      front_.advance(space_, name, VisitCell<Grid, Visit>{visit, grid_.numbering()});
    } while (has_new_halos(tau));
  }

  /// The same, but the cells with a low value in `tau` go first.
  template <class Visit>
  void advance_lowest_first(std::string const& name, Depth const& tau, Visit const& visit)
  {
    do {
      front_.advance_lowest_first(space_, name, ValueOfCell<Grid>{tau, grid_.numbering()},
                                  VisitCell<Grid, Visit>{visit, grid_.numbering()});
    } while (has_new_halos(tau));
  }

private:
  /// Lists the halo cells that have changed, and returns whether any rank has some.
  bool has_new_halos(Depth const& tau)
  {
    exchange_halos(ranks_, grid_, tau, front_.next());
    return ranks_.sum(front_.size(space_)) != 0;
  }

  ExecutionSpace space_;
  Grid const& grid_;
  Ranks& ranks_;
  Front front_;
};

} // namespace moda::detail::plain
