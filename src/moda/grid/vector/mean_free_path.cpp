// The two passes that write all of tau, and check the opacity on the way.
#include <moda/grid/vector/stages.hpp>

#include <moda/grid/stages/mean_free_path.hpp>

namespace moda::detail::vector {

template <class Real>
Index compute_mean_free_path(Grid<Real> const& grid, Bin<Real> const& bin)
{
  Fields<Real> const fields = grid.fields(bin);
  CellSet const interior = grid.domain.interior;
  auto const cell_width = static_cast<Real>(grid.domain.box.widest_spacing());
  return count_in_registers<Real, 0>(
      grid.launch(bin), "moda::vector::mean_free_path", AllCells{fields.size.k},
      [=](auto lanes, Cell first, Word cells) {
        using L = decltype(lanes);
        auto const kappa = fields.kappa.template load<L>(first);
        auto free_path = L::all(outside_free_path<Real>);
        Word const inside = interior.from(first) & cells;
        if (inside != 0) { // Escape cells are spared the division.
          free_path = L::mask(inside) ? free_path_in_cells(kappa, cell_width) : free_path;
        }
        fields.tau.template store<L>(first, free_path);
        return cells & ~L::bits(is_valid_opacity(kappa));
      });
}

template <class Real>
Index start_depths(Grid<Real> const& grid, Bin<Real> const& bin, Real tau_boundary, bool check)
{
  Fields<Real> const fields = grid.fields(bin);
  CellSet const interior = grid.domain.interior;
  return count_in_registers<Real, 0>(
      grid.launch(bin), "moda::vector::start_depths", AllCells{fields.size.k},
      [=](auto lanes, Cell first, Word cells) {
        using L = decltype(lanes);
        auto const is_interior = L::mask(interior.from(first));
        fields.tau.template store<L>(first,
                                     is_interior ? L::all(pending<Real>) : L::all(tau_boundary));
        if (!check) {
          return Word{0};
        }
        return cells & ~L::bits(is_valid_opacity(fields.kappa.template load<L>(first)));
      });
}

template Index compute_mean_free_path(Grid<float> const&, Bin<float> const&);
template Index compute_mean_free_path(Grid<double> const&, Bin<double> const&);
template Index start_depths(Grid<float> const&, Bin<float> const&, float, bool);
template Index start_depths(Grid<double> const&, Bin<double> const&, double, bool);

} // namespace moda::detail::vector
