// What the plain stages know of a mesh. It has the members of UniformGrid, which explains them.
//
// A cell is its number among the cells of all pages. Those that are no leaves have the state of a
// halo, or escape if a leaf in their place does, so no stage solves them.
#pragma once

#include <moda/grid/stages/grid.hpp>
#include <moda/mesh/pages/space.hpp>

namespace moda::detail::plain {

template <class Number>
struct Mesh : CellStates<Array<CellState>, int>, StepTable<Number> {
  using StepTable<Number>::alignment;
  using StepTable<Number>::steps;
  using StepTable<Number>::step_by_code;
  using Real = Number;
  using Cell = int;
  using Offset = support::Cell;
  using Opacity = Array<Real const>;
  using Depth = Array<Real>;
  template <class T>
  using Scratch = Array<T>;

  /// One step may lead to several finer leaves, so the code alone does not tell the cell.
  struct Successor {
    int code = no_step;
    int cell = none;
  };

  /// A step costs the same both ways, so it is always described from the leaf that found it. That
  /// is the `home`, and it may be either end.
  struct Link {
    Cell from, to;
    Home home;
    Cell other_end;
    Step<Real> const& step;
    /// Whether both ends are on one level.
    bool joins_peers;

    KOKKOS_FORCEINLINE_FUNCTION Successor successor() const { return {step.code, to}; }
  };

  struct Numbering {
    Index cells;

    KOKKOS_FORCEINLINE_FUNCTION Index number_of(Cell cell) const { return cell; }
    KOKKOS_FORCEINLINE_FUNCTION Cell cell_of(Index number) const
    {
      return static_cast<int>(number);
    }
    Index count() const { return cells; }
  };

  MeshSpace shapes;
  MetricField<Real> metric;
  /// Whether each level is a uniform grid, if there is no metric. The weights of the steps and the
  /// alignment are then those of the root.
  bool is_even;
  bool is_refined;
  Scratch<std::uint8_t> successor;
  Scratch<int> successor_cell;
  /// The head of the linked list of each cell's predecessors.
  Scratch<int> predecessors;
  /// For each page, the first shell to search, and three factors; see mesh_bounds.hpp.
  Array<int> first_shells;
  Array<Real> steepest;

  Numbering numbering() const { return {shapes.size()}; }

  /// Whether a sphere in space has the same offsets around every cell. One factor for all axes
  /// changes no angle.
  KOKKOS_FORCEINLINE_FUNCTION bool has_lattice_shells() const
  {
    return is_even && metric.components <= 1;
  }

  KOKKOS_FORCEINLINE_FUNCTION int first_shell(Cell cell) const
  {
    return first_shells(cell >> shapes.page_shift);
  }

  // ---- Steps

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_step_from(Cell cell, Visit const& visit) const
  {
    Home const home = shapes.home_of(cell);
    for (int s = 0; s < steps.extent_int(0); ++s) {
      shapes.for_each_leaf_at(home, steps(s).offset, [&](Cell leaf, bool is_peer) {
        visit(Link{cell, leaf, home, leaf, steps(s), is_peer});
      });
    }
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_step_to(Cell cell, Visit const& visit) const
  {
    for_each_step_from(cell, [&](Link const& link) {
      visit(Link{link.to, link.from, link.home, link.to, link.step, link.joins_peers});
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION Real depth_of(Link const& link, Opacity const& kappa) const
  {
    Home const& home = link.home;
    Step<Real> const& step = link.step;
    Real const start = kappa(home.cell);
    Real const end = kappa(link.other_end);
    Real const weight = weight_of(home, step, link.other_end, link.joins_peers);
    if (step.inward == Offset{0, 0, 0}) {
      return step_cost(weight, start, start, end, end);
    }
    return step_cost(weight, start, kappa(shapes.cell_beside(home, step.inward)),
                     kappa(shapes.cell_beside(home, step.offset - step.inward)), end);
  }

  /// A quarter of the length of a step that leads to the leaf `end`.
  KOKKOS_FORCEINLINE_FUNCTION Real weight_of(Home const& home, Step<Real> const& step, Cell end,
                                             bool joins_peers) const
  {
    if (is_even && joins_peers && metric.components == 0) {
      return step.weight * power_of_half(home.level);
    }
    return static_cast<Real>(distance(home.cell, end, shapes.turns_of(home, step.offset)) / 4);
  }

  /// The proper length of the chord from one leaf to another, or to its periodic image.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION double distance(Cell start, Cell end, Offset turns) const
  {
    Site const here = shapes.site_of(start);
    Site const there = shapes.site_of(end, turns);
    Vector const chord = shapes.chord(here, there);
    if (metric.components == 0) {
      return norm(chord);
    }
    // The metric of each end belongs to its own frame.
    double const by_start = metric.of(start).squared_length(chord);
    double const by_end = metric.of(end).squared_length(shapes.chord(there, here));
    return std::sqrt((by_start + by_end) / 2);
  }

  /// The proper widths of a leaf along the components. They are 0 along an absent axis.
  KOKKOS_FORCEINLINE_FUNCTION Vector widths_of(Cell cell) const
  {
    Vector const squares = metric.of(cell).diagonal;
    return times_each(shapes.widths(shapes.site_of(cell)),
                      {std::sqrt(squares.x), std::sqrt(squares.y), std::sqrt(squares.z)});
  }

  // ---- Successors

  KOKKOS_FORCEINLINE_FUNCTION bool has_long_cell(Cell cell) const
  {
    if (has_lattice_shells()) {
      return alignment.has_long_cells;
    }
    Vector const widths = widths_of(cell);
    auto const is_narrow = [&](double width) {
      return width > 0 && widths.largest() > long_cell_ratio * width;
    };
    return is_narrow(widths.x) || is_narrow(widths.y) || is_narrow(widths.z);
  }

  KOKKOS_FORCEINLINE_FUNCTION Successor best_step(Cell cell, Vec<Real> way) const
  {
    if (has_lattice_shells()) {
      auto const code = static_cast<int>(alignment.best_step(way));
      Home const home = shapes.home_of(cell);
      Offset const offset = step_by_code(code).offset;
      if (Cell const end = shapes.cell_beside(home, offset); shapes.is_peer(home, offset, end)) {
        return {code, end};
      }
    }
    return best_of_all_steps(cell, way.template as<double>());
  }

  KOKKOS_FORCEINLINE_FUNCTION void set_successor(Cell cell, Successor chosen) const
  {
    successor(cell) = static_cast<std::uint8_t>(chosen.code);
    successor_cell(cell) = chosen.cell == none ? cell : chosen.cell;
  }

  KOKKOS_FORCEINLINE_FUNCTION Link link_to_successor(Cell cell) const
  {
    Cell const end = successor_cell(cell);
    Home const home = shapes.home_of(cell);
    bool const joins_peers = shapes.page_of(end).level == home.level;
    return {cell, end, home, end, step_by_code(successor(cell)), joins_peers};
  }

  // ---- Predecessors
  //
  // The list that a cell is on tells its successor. So while it waits there, its `successor_cell`
  // holds the next cell on the list instead, and the walk along the list puts the successor back. A
  // blocked cell is never reached, and gets a new successor from the repair.

  KOKKOS_FORCEINLINE_FUNCTION void forget_predecessors(Cell cell) const
  {
    predecessors(cell) = none;
  }

  KOKKOS_FORCEINLINE_FUNCTION void add_predecessor(Link const& link) const
  {
    successor_cell(link.from) = Kokkos::atomic_exchange(&predecessors(link.to), link.from);
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_predecessor(Cell cell, Visit const& visit) const
  {
    Cell from = predecessors(cell);
    while (from != none) {
      Cell const next = successor_cell(from);
      successor_cell(from) = cell;
      visit(from);
      from = next;
    }
  }

private:
  /// Two to the power of minus a level, which is made from the bits of its exponent.
  static KOKKOS_FORCEINLINE_FUNCTION Real power_of_half(int level)
  {
    return bit_cast<float>((127 - level) << 23);
  }

  /// The step whose chord makes the least proper angle with a direction, if that is acute.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION Successor best_of_all_steps(Cell cell, Vector way) const
  {
    Site const here = shapes.site_of(cell);
    ProperFrame const frame(metric.of(cell));
    Successor best;
    double best_score = 0;
    for_each_step_from(cell, [&](Link const& link) {
      Site const there = shapes.site_of(link.to, shapes.turns_of(link.home, link.step.offset));
      Vector const chord = frame.to_proper(shapes.chord(here, there));
      double const along = dot(chord, way);
      // The score is the squared cosine, up to a factor.
      if (along > 0 && along * along > best_score * squared(chord)) {
        best_score = along * along / squared(chord);
        best = link.successor();
      }
    });
    return best;
  }
};

/// Left alone, GCC would call the body's inner lambdas for each step and each sample.
template <class Body>
struct Flattened {
  Body body;

  MODA_FLATTEN KOKKOS_INLINE_FUNCTION void operator()(Index cell) const
  {
    body(static_cast<int>(cell));
  }
};

/// A CPU thread takes a few pages at a time. Cells differ in their cost, and many have none.
template <class Real, class Body>
void for_each_cell(std::string const& label, ExecutionSpace const& space, Mesh<Real> const& mesh,
                   Body const& body)
{
  counted::parallel_for(label, in_chunks(space, mesh.shapes.size(), tuning().mesh_chunk),
                        Flattened<Body>{body});
}

template <class Real, class Body>
Index sum_over_cells(std::string const& label, ExecutionSpace const& space, Mesh<Real> const& mesh,
                     Body const& body)
{
  Index sum = 0;
  counted::parallel_reduce(label, Range(space, 0, mesh.shapes.size()), body, sum);
  return sum;
}

template <class T, class Real>
Array<T> allocate_scratch(std::string const& label, ExecutionSpace const& space,
                          Mesh<Real> const& mesh)
{
  return allocate<T>(space, label, mesh.shapes.size());
}

/// One process holds the whole mesh.
template <class Real>
void exchange_halos(Ranks& /*ranks*/, Mesh<Real> const& /*mesh*/, Array<Real> const& /*tau*/,
                    WorkList const& /*changed*/)
{
}

} // namespace moda::detail::plain
