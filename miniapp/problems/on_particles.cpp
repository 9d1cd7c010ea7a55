#include "problems/on_particles.hpp"

#include "errors.hpp"
#include "problems/models.hpp"

namespace miniapp {

template <class Real>
ParticleCase<Real> generate_particles(Settings const& settings)
{
  Index const count = settings.particles;
  int const dim = static_cast<int>(settings.n.size());
  Model const model(settings);
  bool const stars = model.has_stars();
  ParticleCase<Real> made{
      Positions<Real>("moda::app::positions", count, dim), Array<Real>("moda::app::h", count),
      ParticleBins<Real>("moda::app::kappa", std::max<std::size_t>(1, settings.neutrinos.size()),
                         count),
      stars ? Array<std::uint8_t>() : Array<std::uint8_t>("moda::app::escape", count)};
  double const spacing = 2 * model.half_box / std::pow(count, 1.0 / dim);
  double const mass = 1.989e18 * model.stars.mass() / static_cast<double>(count);
  auto const neutrinos = moda::detail::upload({}, "moda::app::neutrinos", settings.neutrinos);
  double largest = 0;
  Kokkos::parallel_reduce(
      "moda::app::generate_particles", moda::detail::Range(0, count),
      KOKKOS_LAMBDA(Index i, double& most) {
        Position p = stars ? model.stars.place(i, count)
                           : model.half_box * (2.0 * sobol_point(i + 1) - Position{1, 1, 1});
        p.z = dim == 2 ? 0 : p.z;
        for (int axis = 0; axis < dim; ++axis) {
          made.positions(i, axis) = static_cast<Real>(p[axis]);
        }
        for (int bin = 0; bin < made.kappa.extent_int(0); ++bin) {
          double const value = model.opacity(p, model.by_neutrinos ? neutrinos(bin) : Neutrinos{});
          most = moda::detail::max(most, value);
          made.kappa(bin, i) = static_cast<Real>(value);
        }
        made.h(i) = static_cast<Real>(
            1.2 *
            (stars ? std::cbrt(mass / moda::detail::max(model.stars.density(p), 1e-9)) : spacing));
        if (!stars) {
          made.mask(i) = model.escapes(p) ? 1 : 0;
        }
      },
      Kokkos::Max<double>(largest));
  require(largest <= std::numeric_limits<Real>::max(), "--scale ", settings.scale,
          " makes the opacity overflow the precision");
  return made;
}

template <class Real>
std::optional<Errors> measure_errors(Settings const& settings, ParticleCase<Real> const& particles,
                                     Array<Real> const& tau)
{
  Model const model(settings);
  if (!model.has_exact_depth()) {
    return std::nullopt;
  }
  auto const positions = particles.positions;
  ErrorTally const tally{};
  Kokkos::parallel_for(
      "moda::app::tally_errors", moda::detail::Range(0, tau.size()), KOKKOS_LAMBDA(Index i) {
        Position const p{positions(i, 0), positions(i, 1),
                         positions.extent(1) > 2 ? positions(i, 2) : Real{0}};
        tally.add(tau(i), model.counted_depth(p));
      });
  Errors const errors = tally.errors(World::alone());
  return errors.cells != 0 ? std::optional(errors) : std::nullopt;
}

double particle_error_bound(Settings const& settings)
{
  moda::Options const& o = settings.options;
  double const leaves = std::max(1.0, static_cast<double>(settings.particles) / o.leaf_size);
  double const width = 600 / std::pow(leaves, 1 / static_cast<double>(settings.n.size()));
  // A fit, with room to spare, to the errors of tests 1 and 2 from 1 particle to ten million.
  double const by_resolution = 0.05 + 0.012 * width + std::pow(width / 45, 3);
  bool const crooked = o.paper || o.method == moda::Method::shortest ||
                       o.cos_limit > moda::Options{}.cos_limit || o.max_radius != 0;
  return crooked ? 0.2 + (o.paper ? 8 : 3) * by_resolution : by_resolution;
}

template ParticleCase<float> generate_particles(Settings const&);
template ParticleCase<double> generate_particles(Settings const&);
template std::optional<Errors> measure_errors(Settings const&, ParticleCase<float> const&,
                                              Array<float> const&);
template std::optional<Errors> measure_errors(Settings const&, ParticleCase<double> const&,
                                              Array<double> const&);

} // namespace miniapp
