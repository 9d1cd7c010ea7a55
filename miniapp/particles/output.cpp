#include "particles/output.hpp"

#include "problems/position.hpp"
#include "result_file.hpp"

#include <moda/io/detail/xdmf.hpp>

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
        snapshot != nullptr ? snapshot->columns.at(std::string(1, "xyz"[axis])).values.data() : nullptr;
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
void write_particles(Report const& report, Snapshot const* snapshot, ParticleCase<Real> const& particles,
                     Array<Real> const& tau, moda::TreeSolver<Real> const& solver)
{
  moda::io::OutputFile file(report.settings.output);
  auto const points = given_positions(snapshot, particles.positions);
  auto const count = static_cast<Index>(points.size() / 3);
  auto const in_file = [&](Index i) { return snapshot != nullptr ? snapshot->kept[i] : i; };
  auto const write = [&](char const* name, auto const& view, auto left_out) {
    auto const host = on_host(view);
    std::vector values(count, left_out);
    for (std::size_t i = 0; i < host.size(); ++i) {
      values[in_file(i)] = host(i);
    }
    if (host.size() != 0) {
      file.write(name, {count}, values.data());
    }
  };
  file.write("positions", {count, 3}, points.data());
  write("tau", tau, static_cast<Real>(report.settings.options.tau_boundary));
  write("kappa", particles.kappa, Real{0});
  write("h", particles.h, Real{-1}); // which marks a particle as removed
  write("escape", particles.mask, std::uint8_t{0});

  std::vector<Path> paths;
  for (Index const start : path_starts(particles.positions, tau)) {
    Path& path = paths.emplace_back(solver.path(start));
    auto const first = path.front(); // the solver's origin is not the file's
    for (auto& point : path) {
      for (int axis = 0; axis < 3; ++axis) {
        point[axis] += points[3 * in_file(start) + axis] - first[axis];
      }
    }
  }
  finish_result(file, report, paths,
                moda::io::detail::xdmf_text(report.settings.output, count, {"tau", "kappa"}, sizeof(Real)));
}

template void write_particles(Report const&, Snapshot const*, ParticleCase<float> const&,
                              Array<float> const&, moda::TreeSolver<float> const&);
template void write_particles(Report const&, Snapshot const*, ParticleCase<double> const&,
                              Array<double> const&, moda::TreeSolver<double> const&);

} // namespace miniapp
