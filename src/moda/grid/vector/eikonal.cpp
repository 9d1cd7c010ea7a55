#include <moda/grid/vector/eikonal.hpp>

#include <moda/grid/vector/upwind_sweep.hpp>

namespace moda::detail::vector {

template <class Real>
void solve_eikonal(Grid<Real>& grid, Bin<Real> const& bin, Real tau_boundary,
                   PackedField<Real> const& stretch, PerThread<UpwindScratch<Real>>& scratch)
{
  Launch const launch = grid.launch(bin);
  CellSet const open = grid.open;
  EikonalFields<Real> const fields{
      grid.fields(bin),     {strided(stretch), AxisOrder{}},
      tau_boundary,         Faces::of(grid.domain.box, grid.domain.order),
      grid.domain.interior, open};
  auto const solve_upwind = [&] {
    fill(launch, "moda::vector::start_upwind", open, fields.tau, infinity<Real>);
    grid.wavefront.advance(
        "moda::vector::solve_upwind", open, bin.tau, /*reach=*/1, scratch,
        [&](Tile const& tile, DirtyCells const& dirty, UpwindScratch<Real>& own) {
          UpwindSweep<Real>(fields, tile, own).run(dirty);
        });
  };

  fill(launch, "moda::vector::start_stretch", AllCells{launch.size.k}, fields.stretch, Real{1});
  solve_upwind();
  for_each_register<Real, step_reach>(
      launch, "moda::vector::measure_bending", open, [=](auto lanes, Cell first, Word cells) {
        using L = decltype(lanes);
        fields.stretch.template store<L>(first, bending_stretch(Stencil<L, Real>{fields}, first),
                                         cells);
      });
  solve_upwind();
  count_in_registers<Real, 0>(
      launch, "moda::vector::close_cells", open, [=](auto lanes, Cell first, Word cells) {
        using L = decltype(lanes);
        Word const closed = cells & L::bits(fields.tau.template load<L>(first) < infinity<Real>);
        open.word(first) &= ~(closed << (first.k % word_bits));
        return closed;
      });
}

template void solve_eikonal(Grid<float>&, Bin<float> const&, float, PackedField<float> const&,
                            PerThread<UpwindScratch<float>>&);
template void solve_eikonal(Grid<double>&, Bin<double> const&, double, PackedField<double> const&,
                            PerThread<UpwindScratch<double>>&);

} // namespace moda::detail::vector
