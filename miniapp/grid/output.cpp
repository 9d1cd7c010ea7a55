#include "grid/output.hpp"

#include "result_file.hpp"

#include <moda/io/detail/xdmf.hpp>

namespace miniapp {
namespace io = moda::io;
namespace {

io::detail::XdmfGrid xdmf_grid(GridDescription const& description)
{
  auto const axes = description.long_axes();
  io::detail::XdmfGrid grid;
  if (axes.size() == 1) {
    grid = {{1}, {0}, {description.spacing[axes.front()]}};
  }
  for (int const axis : axes) {
    grid.extents.push_back(description.shape[axis]);
    grid.corner.push_back(description.corner[axis]);
    grid.spacing.push_back(description.spacing[axis]);
  }
  return grid;
}

} // namespace

template <class Real>
void write_grid(Report const& report, GridDescription const& description,
                GridCase<Real> const& grid, Field<Real> const& tau)
{
  Settings const& settings = report.settings;
  io::OutputFile file(settings.output);
  auto const write = [&](char const* name, auto const& field) {
    file.write(name, description.shape,
               Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, field).data());
  };
  write("tau", tau);
  write("kappa", grid.kappa);
  if (grid.mask.size() != 0) {
    write("escape", grid.mask);
  }
  finish_result(file, report, {},
                io::detail::xdmf_text(settings.output, xdmf_grid(description), {"tau", "kappa"}, sizeof(Real)));
}

template void write_grid(Report const&, GridDescription const&, GridCase<float> const&,
                         Field<float> const&);
template void write_grid(Report const&, GridDescription const&, GridCase<double> const&,
                         Field<double> const&);

} // namespace miniapp
