// What the plain stages know of a uniform grid.
//
// The stages are templates on a Grid, which is this type or the Mesh of mesh.hpp. Both have the
// same members, and come with the same free functions. So a stage asks which cells there are, where
// the steps from a cell lead and what they cost, and does no arithmetic on indices itself.
#pragma once

#include <moda/grid/stages/aligned_step.hpp>
#include <moda/mesh/faces.hpp>
#include <moda/mesh/ranks.hpp>
#include <moda/support/bits.hpp>
#include <moda/support/region.hpp>

namespace moda::detail::plain {

enum class CellState : std::uint8_t {
  escape, ///< Radiation leaves the grid here, and the optical depth is tau_boundary.
  open,   ///< The optical depth is still to be found.
  closed, ///< The optical depth is final.
  halo    ///< It is solved elsewhere: on another rank, or on another level of a mesh.
};

/// The optical depth of a cell that no path has reached yet.
template <class Real>
inline constexpr Real unknown = infinity<Real>;

/// The state of each cell, for either kind of grid.
template <class States, class Cell>
struct CellStates {
  States state;

  KOKKOS_FORCEINLINE_FUNCTION bool escapes(Cell cell) const
  {
    return at(state, cell) == CellState::escape;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool is_open(Cell cell) const
  {
    return at(state, cell) == CellState::open;
  }

  /// Whether the stages find the cell's depth.
  KOKKOS_FORCEINLINE_FUNCTION bool is_solved_here(Cell cell) const
  {
    return at(state, cell) == CellState::open || at(state, cell) == CellState::closed;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool has_final_depth(Cell cell) const
  {
    return at(state, cell) == CellState::escape || at(state, cell) == CellState::closed;
  }
};

/// The steps of a uniform grid, which also serve each level of a mesh.
template <class Real>
struct StepTable {
  Alignment<Real> alignment;
  /// The unit in which mean free paths are measured.
  Real cell_width;
  /// The steps that a path may take: 98 in 3D and 16 in 2D, or fewer for some methods.
  Array<Step<Real>> steps;
  /// The step that each code stands for.
  Array<Step<Real>> step_by_code;
};

template <class Real>
StepTable<Real> make_step_table(ExecutionSpace const& space, Box const& box, AxisOrder order,
                                Options const& options)
{
  auto const step_by_code = make_steps<Real>(box, order, options);
  return {Alignment<Real>::of(box), static_cast<Real>(box.widest_spacing()),
          upload(space, "moda::grid::steps", allowed_steps(step_by_code)),
          upload(space, "moda::grid::step_by_code", step_by_code)};
}

template <class Number>
struct UniformGrid : CellStates<PackedField<CellState>, support::Cell>, StepTable<Number> {
  using StepTable<Number>::alignment;
  using StepTable<Number>::steps;
  using StepTable<Number>::step_by_code;
  using Real = Number;
  using Cell = support::Cell;
  using Opacity = Field<Real const>;
  using Depth = Field<Real>;
  /// A field of the solver's own.
  template <class T>
  using Scratch = PackedField<T>;

  /// What a cell keeps of the step to its successor. By default it has none.
  struct Successor {
    int code = no_step;
  };

  /// A step between two cells.
  struct Link {
    Cell from, to;
    Step<Real> const& step;

    KOKKOS_FORCEINLINE_FUNCTION Successor successor() const { return {step.code}; }
  };

  /// Turns cells into the numbers by which the front knows them, and back.
  struct Numbering {
    Cell size;

    KOKKOS_FORCEINLINE_FUNCTION Index number_of(Cell cell) const { return flatten(size, cell); }
    KOKKOS_FORCEINLINE_FUNCTION Cell cell_of(Index number) const { return unflatten(size, number); }
    Index count() const { return volume(size); }
  };

  Cell size;
  AxisOrder order;
  Faces faces;
  /// The code of the step from each cell to its successor, or `no_step`.
  Scratch<std::uint8_t> successor;
  /// The predecessors of a cell are the open cells whose successor it is. To find them quickly, the
  /// cell has a bit mask of the steps by which they reach it. Four step codes share each bit.
  Scratch<int> predecessors;
  static constexpr int codes_per_bit = 4;

  Numbering numbering() const { return {size}; }

  /// The shells before this one cannot be a hit.
  KOKKOS_FORCEINLINE_FUNCTION int first_shell(Cell /*cell*/) const { return 0; }

  // ---- Steps

  /// Calls `visit(link)` for each step from a cell, in an order that is the same in any layout.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_step_from(Cell cell, Visit const& visit) const
  {
    for (int s = 0; s < steps.extent_int(0); ++s) {
      if (Cell const to = cell + steps(s).offset; contains(size, to)) {
        visit(Link{cell, to, steps(s)});
      }
    }
  }

  /// The same for each step that ends at a cell.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_step_to(Cell cell, Visit const& visit) const
  {
    for (int s = 0; s < steps.extent_int(0); ++s) {
      if (Cell const from = cell - steps(s).offset; contains(size, from)) {
        visit(Link{from, cell, steps(s)});
      }
    }
  }

  /// The optical depth of a step.
  KOKKOS_FORCEINLINE_FUNCTION Real depth_of(Link const& link, Opacity const& kappa) const
  {
    Step<Real> const& step = link.step;
    return step_cost(step.weight, at(kappa, link.from), at(kappa, link.from + step.inward),
                     at(kappa, link.to - step.inward), at(kappa, link.to));
  }

  // ---- Successors

  KOKKOS_FORCEINLINE_FUNCTION bool has_long_cell(Cell /*cell*/) const
  {
    return alignment.has_long_cells;
  }

  /// The step that lies most nearly along a direction in space.
  KOKKOS_FORCEINLINE_FUNCTION Successor best_step(Cell cell, Vec<Real> way) const
  {
    auto const code = static_cast<int>(alignment.best_step(way));
    if (contains(size, cell + step_by_code(code).offset)) {
      return {code};
    }
    return {alignment.best_step_inside(step_by_code, size, cell, way)};
  }

  KOKKOS_FORCEINLINE_FUNCTION void set_successor(Cell cell, Successor chosen) const
  {
    at(successor, cell) = static_cast<std::uint8_t>(chosen.code);
  }

  /// A cell without a successor has a step of length zero.
  KOKKOS_FORCEINLINE_FUNCTION Link link_to_successor(Cell cell) const
  {
    Step<Real> const& step = step_by_code(at(successor, cell));
    return {cell, cell + step.offset, step};
  }

  // ---- Predecessors

  KOKKOS_FORCEINLINE_FUNCTION void forget_predecessors(Cell cell) const
  {
    at(predecessors, cell) = 0;
  }

  /// Tells the end of a link that its start is a predecessor.
  KOKKOS_FORCEINLINE_FUNCTION void add_predecessor(Link const& link) const
  {
    auto const flag = static_cast<int>(bit(link.step.code / codes_per_bit));
    Kokkos::atomic_fetch_or(&at(predecessors, link.to), flag);
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_predecessor(Cell cell, Visit const& visit) const
  {
    for (int const group : SetBits{static_cast<unsigned>(at(predecessors, cell))}) {
      int const end = min((group + 1) * codes_per_bit, step_codes);
      for (int code = group * codes_per_bit; code < end; ++code) {
        Cell const from = cell - step_by_code(code).offset;
        if (contains(size, from) && is_open(from) && at(successor, from) == code) {
          visit(from);
        }
      }
    }
  }
};

/// Calls `body(cell)` for all cells in one kernel.
template <class Real, class Body>
void for_each_cell(std::string const& label, ExecutionSpace const& space,
                   UniformGrid<Real> const& grid, Body const& body)
{
  counted::parallel_for(label, all_cells(space, grid.size), LoopByCell<Body>{body});
}

/// Calls `body(cell, sum)` for all cells in one reduction, and returns the sum.
template <class Real, class Body>
Index sum_over_cells(std::string const& label, ExecutionSpace const& space,
                     UniformGrid<Real> const& grid, Body const& body)
{
  return detail::sum_over_cells(label, space, grid.size, ReduceByCell<Body, Index>{body});
}

template <class T, class Real>
PackedField<T> allocate_scratch(std::string const& label, ExecutionSpace const& space,
                                UniformGrid<Real> const& grid)
{
  return allocate_field<T>(space, label, grid.size);
}

/// Fills the halo of a field, and lists the cells of it that change.
template <class Real>
void exchange_halos(Ranks& ranks, UniformGrid<Real> const& grid, Field<Real> const& tau,
                    WorkList const& changed)
{
  HaloChanges const changes{changed, Cell{1, 1, 1}, grid.size};
  ranks.exchange(tau, grid.order, &changes);
}

} // namespace moda::detail::plain
