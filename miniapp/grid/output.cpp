#include "grid/output.hpp"

#include "problems/position.hpp"
#include "result_file.hpp"

#include <moda/io/detail/shared_file.hpp>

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

/// From the deepest cell, and from others that lie deep in its plane, where a picture shows them.
template <class Real>
std::vector<Path> find_sample_paths(GridDescription const& description, GridFrame const& grid,
                                    Field<Real> const& tau, AnySolver<Real> const& solver)
{
  auto const depth = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, tau);
  Cell const size = grid.size();
  Cell const deepest =
      unflatten(size, std::max_element(depth.data(), depth.data() + depth.size()) - depth.data());
  auto const axes = description.long_axes();
  std::vector<Path> paths;
  for (std::uint64_t draw = 0; draw < 100000 && paths.size() < sample_paths; ++draw) {
    Cell start =
        draw == 0 ? deepest : unflatten(size, static_cast<Index>(mixed(draw) % depth.size()));
    start.z = deepest.z;
    if (at(depth, start) < at(depth, deepest) / 1000) {
      continue;
    }
    Path& path = paths.emplace_back();
    for (auto const& cell : solver.path({start.z, start.y, start.x})) {
      auto& point = path.emplace_back();
      for (std::size_t i = 0; i < axes.size(); ++i) {
        int const axis = axes[axes.size() - 1 - i];
        point[i] = description.corner[axis] +
                   (static_cast<double>(cell[2 - i]) + 0.5) * description.spacing[axis];
      }
    }
  }
  return paths;
}

/// Calls `visit(name, values, bins)` for each dataset, with 0 bins if it has no such axis.
template <class Real, class Visit>
void for_each_dataset(Report const& report, GridCase<Real> const& grid, Bins<Real> const& tau,
                      Visit const& visit)
{
  visit("tau", tau, report.bin_axis());
  visit("kappa", grid.kappa, report.bin_axis());
  if (report.settings.masked()) {
    visit("escape", grid.mask, 0);
  }
}

template <class Real>
void write_blocks(std::string const& draft, Report const& report,
                  GridDescription const& description, GridCase<Real> const& grid,
                  Bins<Real> const& tau)
{
  using io::detail::SharedFile;
  World const world = World::all();
  auto const write = [&](SharedFile& file) {
    for_each_dataset(report, grid, tau, [&](char const* name, auto const& values, int bins) {
      auto const part = [&](Block const& block) {
        io::Part const cells = part_of(description.shape, block);
        return bins != 0 ? with_bins(cells, 0, bins) : cells;
      };
      file.write(name, part(grid.own), part(grid.held),
                 Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, values).data());
    });
  };
  if (SharedFile::is_parallel()) {
    std::optional<SharedFile> file;
    world.together([&] { file.emplace(draft, report.settings.output, world.handle()); });
    world.together([&] { write(*file); });
    world.together([&] { file->close(); });
    return;
  }
  for (int turn = 0; turn < world.size(); ++turn) {
    world.together([&] {
      if (turn == world.rank()) {
        SharedFile file(draft, report.settings.output, std::nullopt);
        write(file);
        file.close();
      }
    });
  }
}

} // namespace

template <class Real>
void write_grid(Report const& report, GridDescription const& description,
                GridCase<Real> const& grid, Bins<Real> const& tau, AnySolver<Real> const* solver)
{
  Settings const& s = report.settings;
  World const world = World::all();
  bool const shared = world.size() > 1;
  bool const has_paths = solver != nullptr && report.bins == 1 && s.method < Method::eikonal;
  std::optional<ResultFile> result;
  std::vector<std::string> draft;
  world.together([&] {
    if (world.rank() != 0) {
      return;
    }
    result.emplace(report,
                   has_paths ? find_sample_paths(description, grid, bin_of(tau, 0), *solver)
                             : std::vector<Path>{},
                   io::detail::xdmf_text(s.output, xdmf_grid(description), xdmf_fields(report)));
    for_each_dataset(report, grid, tau, [&](char const* name, auto const& values, int bins) {
      using View = std::decay_t<decltype(values)>;
      io::Part const all{description.shape, description.shape};
      auto const host =
          Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, shared ? View() : values);
      result->file.write(name, (bins != 0 ? with_bins(all, 0, bins) : all).extents,
                         shared ? nullptr : host.data());
    });
    draft = {result->file.close()};
  });
  if (shared) {
    write_blocks(world.first_of(draft).front(), report, description, grid, tau);
  }
  world.together([&] {
    if (result) {
      result->commit();
    }
  });
}

template void write_grid(Report const&, GridDescription const&, GridCase<float> const&,
                         Bins<float> const&, AnySolver<float> const*);
template void write_grid(Report const&, GridDescription const&, GridCase<double> const&,
                         Bins<double> const&, AnySolver<double> const*);

} // namespace miniapp
