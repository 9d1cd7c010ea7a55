#include "particles/output.hpp"

#include "problems/position.hpp"
#include "result_file.hpp"

namespace miniapp {
namespace {

/// By particle, with three axes.
template <class Real>
std::vector<double> given_positions(Snapshot const* snapshot, Positions<Real> const& positions)
{
  auto const host = on_host(positions);
  std::vector<double> points(3 * (snapshot != nullptr ? snapshot->size() : host.extent(0)));
  for (std::size_t axis = 0; axis < host.extent(1); ++axis) {
    double const* const given =
        snapshot != nullptr ? snapshot->columns.at(std::string(1, "xyz"[axis])).values.data()
                            : nullptr;
    for (std::size_t i = 0; i < points.size() / 3; ++i) {
      points[3 * i + axis] = given != nullptr ? given[i] : host(i, axis);
    }
  }
  return points;
}

/// The deepest particle, and others that lie deep and near its plane, where a picture shows them.
template <class Real>
std::vector<Index> path_starts(Positions<Real> const& positions, Array<Real> const& tau)
{
  auto const host = on_host(positions);
  auto const depth = on_host(tau);
  auto const count = static_cast<Index>(depth.size());
  Index const deepest = std::max_element(depth.data(), depth.data() + count) - depth.data();
  auto const height = [&](Index i) {
    return depth(i) < depth(deepest) / 30 ? moda::detail::infinity<double>
           : host.extent(1) > 2           ? std::abs(double{host(i, 2)} - host(deepest, 2))
                                          : 0;
  };
  std::vector<Index> starts{deepest};
  for (std::uint64_t draw = 0; draw < 500 * (sample_paths - 1); ++draw) {
    auto const candidate = static_cast<Index>(mixed(draw) % count);
    if (draw % 500 == 0) {
      starts.push_back(candidate);
    }
    starts.back() = height(candidate) < height(starts.back()) ? candidate : starts.back();
  }
  return starts;
}

} // namespace

template <class Real>
void write_particles(Report const& report, Snapshot const* snapshot,
                     ParticleCase<Real> const& particles, ParticleBins<Real> const& tau,
                     moda::TreeSolver<Real> const* solver)
{
  auto const points = given_positions(snapshot, particles.positions);
  auto const count = static_cast<Index>(points.size() / 3);
  auto const in_file = [&](Index i) { return snapshot != nullptr ? snapshot->kept[i] : i; };
  std::vector<Path> paths;
  for (Index const start : solver != nullptr ? path_starts(particles.positions, bin_of(tau, 0))
                                             : std::vector<Index>{}) {
    Path& path = paths.emplace_back(solver->path(start));
    auto const first = path.front(); // the solver's origin is not the file's
    for (auto& point : path) {
      for (int axis = 0; axis < 3; ++axis) {
        point[axis] += points[3 * in_file(start) + axis] - first[axis];
      }
    }
  }

  ResultFile result(
      report, paths,
      moda::io::detail::xdmf_text(report.settings.output, count, xdmf_fields(report)));
  auto const write = [&](char const* name, auto const& view, Index bins, auto left_out) {
    auto const host = on_host(view);
    std::vector values(std::max<Index>(bins, 1) * count, left_out);
    for (Index i = 0; i < static_cast<Index>(host.size()); ++i) {
      values[i / report.cells * count + in_file(i % report.cells)] = host.data()[i];
    }
    if (host.size() != 0) {
      result.file.write(name, bins != 0 ? std::vector{bins, count} : std::vector{count},
                        values.data());
    }
  };
  result.file.write("positions", {count, 3}, points.data());
  write("tau", tau, report.bin_axis(), static_cast<Real>(report.settings.options.tau_boundary));
  write("kappa", particles.kappa, report.bin_axis(), Real{0});
  write("h", particles.h, 0, Real{-1}); // which marks a particle as removed
  write("escape", particles.mask, 0, std::uint8_t{0});
  result.commit();
}

template void write_particles(Report const&, Snapshot const*, ParticleCase<float> const&,
                              ParticleBins<float> const&, moda::TreeSolver<float> const*);
template void write_particles(Report const&, Snapshot const*, ParticleCase<double> const&,
                              ParticleBins<double> const&, moda::TreeSolver<double> const*);

} // namespace miniapp
