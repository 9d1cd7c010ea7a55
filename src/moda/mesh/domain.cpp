#include <moda/mesh/domain.hpp>

namespace moda::detail {
namespace {

/// The cells that lie inside the escape layers and are not masked, in the caller's axis order.
CellSet find_interior(ExecutionSpace const& space, Box const& box,
                      Strided<std::uint8_t const> const& escape_mask)
{
  PerAxis<Index> first{};
  PerAxis<Index> count{};
  for (int axis = 0; axis < 3; ++axis) {
    // An axis of one cell has no faces, unless the grid is a lone cell that would be left with
    // none.
    Index const extent = box.whole[axis];
    bool const has_faces = extent > 1 || box.whole == PerAxis<Index>{1, 1, 1};
    Index const layer = has_faces ? min(box.escape_layer[axis], extent) : 0;
    Index const low_layer = box.mirror[axis] ? 0 : layer;
    Index const high_layer = box.mirror_high[axis] ? 0 : layer;
    if (box.periodic[axis]) {
      count[axis] = box.extents[axis];
    } else {
      first[axis] = low_layer - box.origin[axis];
      count[axis] = max<Index>(extent - low_layer - high_layer, 0);
    }
  }
  AxisOrder const order{};
  Cell const size = order.cell(box.extents);
  Cell const inner_first = order.cell(first);
  Cell const inner_size = order.cell(count);

  bool const masked = !escape_mask.is_empty();
  Field<std::uint8_t const> mask;
  if (masked) {
    box.require_shape(escape_mask, "the escape mask");
    mask = escape_mask.field();
  }
  CellSet interior(space, "moda::grid::interior", size);
  collect_cells(
      space, "moda::grid::find_interior", size, interior, KOKKOS_LAMBDA(Cell cell) {
        return contains(inner_size, cell - inner_first) && !(masked && at(mask, cell) != 0);
      });
  space.fence(); // The caller may now drop the mask.
  return interior;
}

CellSet without_halo(ExecutionSpace const& space, Box const& box, CellSet const& set,
                     AxisOrder order)
{
  if (box.own == box.extents) {
    return set;
  }
  Cell const size = order.cell(box.extents);
  Cell const own_first = order.cell(box.own_first);
  Cell const own_size = order.cell(box.own);
  CellSet part(space, "moda::grid::own_interior", size);
  collect_cells(
      space, "moda::grid::find_own_interior", size, part,
      KOKKOS_LAMBDA(Cell cell) { return contains(own_size, cell - own_first) && set.has(cell); });
  return part;
}

CellSet transposed(ExecutionSpace const& space, Box const& box, CellSet const& set, AxisOrder from,
                   AxisOrder to)
{
  // The old set is read as one long array of bits, with its strides in the new order.
  Strides const old_strides = packed_strides(set.shape * Cell{1, 1, word_bits});
  Strides const place_of = to.strides(from.per_axis(old_strides));
  Cell const size = to.cell(box.extents);
  CellSet result(space, set.words.label(), size);
  collect_cells(
      space, "moda::grid::transpose_cells", size, result, KOKKOS_LAMBDA(Cell cell) {
        Index const place = place_of(cell);
        return has_bit(set.words(place / word_bits), static_cast<int>(place % word_bits));
      });
  space.fence(); // The caller may now drop the old set.
  return result;
}

/// Counts the invalid opacities in the box of `size` that starts at the cell `first`.
template <class Real>
Index count_invalid(ExecutionSpace const& space, Field<Real const> const& kappa, Cell first,
                    Cell size)
{
  if (volume(size) == 0) {
    return 0;
  }
  return sum_over_cells(
      "moda::grid::count_invalid", space, size, KOKKOS_LAMBDA(int i, int j, int k, Index& sum) {
        if (!is_valid_opacity(at(kappa, first + Cell{i, j, k}))) {
          ++sum;
        }
      });
}

/// Throws if an opacity of this process's own cells is invalid. It searches in the caller's index
/// order, so the message does not depend on the layout.
template <class Real>
void report_invalid(ExecutionSpace const& space, Box const& box, Field<Real const> const& kappa)
{
  AxisOrder const order{};
  Cell const own_first = order.cell(box.own_first);
  Cell const own_size = order.cell(box.own);
  Index const count = count_invalid(space, kappa, own_first, own_size);
  if (count == 0) {
    return;
  }
  Index first = 0;
  counted::parallel_reduce(
      "moda::grid::first_invalid", Range(space, 0, volume(own_size)),
      KOKKOS_LAMBDA(Index index, Index & least) {
        if (!is_valid_opacity(at(kappa, own_first + unflatten(own_size, index)))) {
          least = min(least, index);
        }
      },
      Kokkos::Min<Index>(first));
  Cell const cell = order.cell(box.origin) + own_first + unflatten(own_size, first);
  throw InputError(concat("the opacity is NaN, infinite or negative in ", count,
                          count == 1 ? " cell" : " cells",
                          box.own == box.whole ? "" : " of one rank's block", ", first at index ",
                          box.text(order.per_axis(cell))));
}

} // namespace

void require_way_out(Index escape_cells)
{
  require(escape_cells > 0,
          "no cell escapes, so there is no way out; give an escape layer of at least one cell at a "
          "face that is neither a mirror nor periodic, or a mask that marks some cells");
}

Domain::Domain(ExecutionSpace const& instance, Box const& held,
               Strided<std::uint8_t const> const& escape_mask, std::shared_ptr<Ranks> processes)
    : space(instance), box(held), ranks(std::move(processes))
{
  ranks->together([&] {
    interior = find_interior(space, box, escape_mask);
    own_interior = without_halo(space, box, interior, order);
  });
  escape_cells = ranks->sum(volume(order.cell(box.own)) - count_cells(space, own_interior));
  require_way_out(escape_cells);
}

void Domain::transpose(AxisOrder new_order)
{
  if (new_order == order) {
    return;
  }
  // Nothing changes until both allocations have succeeded.
  CellSet const new_interior = transposed(space, box, interior, order, new_order);
  own_interior = without_halo(space, box, new_interior, new_order);
  interior = new_interior;
  order = new_order;
}

template <class Real>
void Domain::require_none_invalid(Index count, Strided<Real const> const& kappa) const
{
  if (ranks->sum(count) != 0) {
    ranks->together([&] { report_invalid(space, box, kappa.field()); });
  }
}

template <class Real>
void Domain::require_valid_opacity(Strided<Real const> const& kappa) const
{
  require_none_invalid(count_invalid(space, kappa.field(order), Cell{}, size()), kappa);
}

template void Domain::require_none_invalid(Index, Strided<float const> const&) const;
template void Domain::require_none_invalid(Index, Strided<double const> const&) const;
template void Domain::require_valid_opacity(Strided<float const> const&) const;
template void Domain::require_valid_opacity(Strided<double const> const&) const;

} // namespace moda::detail
