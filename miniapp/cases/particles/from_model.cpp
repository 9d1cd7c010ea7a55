// Samples a problem or a profile at particles. Stars get particles of equal mass, as in SPH. All
// other models get points that fill the box evenly.
#include "cases/particles/input.hpp"

#include "cases/common/error_tally.hpp"
#include "cases/common/sampling.hpp"
#include "cases/particles/periodic_axes.hpp"

namespace miniapp {
namespace {

/// Places the particles, and gives them their smoothing lengths.
class ParticlePlaces {
public:
  ParticlePlaces(Model const& model, Index count, int dim)
      : model_(model), count_(count), dim_(dim),
        even_spacing_(2 * model.half_box() / std::pow(count, 1.0 / dim)),
        particle_mass_(sun_per_cubic_km * model.stars().mass() / static_cast<double>(count))
  {
  }

  KOKKOS_FUNCTION Position position(Index particle) const
  {
    if (model_.has(ProblemInfo::stars)) {
      return model_.stars().place(particle, count_);
    }
    // The sequence starts with a corner of the box, which is left out.
    Position p = model_.half_box() * (2.0 * sobol_point(particle + 1) - Position{1, 1, 1});
    if (dim_ == 2) {
      p.z = 0;
    }
    return p;
  }

  /// As is usual in SPH, this is 1.2 times the distance between neighbours.
  KOKKOS_FUNCTION double smoothing_length(Position p) const
  {
    double spacing = even_spacing_;
    if (model_.has(ProblemInfo::stars)) {
      // The density has a floor, since it falls to zero at the edge of a cloud.
      spacing = std::cbrt(particle_mass_ / support::max(model_.stars().density(p), 1e-9));
    }
    return 1.2 * spacing;
  }

  KOKKOS_FUNCTION Model const& model() const { return model_; }

private:
  Model model_;
  Index count_;
  int dim_;
  double even_spacing_;
  /// Its unit is g/cm^3 times km^3, so that a density turns it into a volume.
  double particle_mass_;
};

} // namespace

ParticleInput open_particle_model(Request const& request, Description& description,
                                  Warnings& warnings)
{
  description.shape = {request.particles};
  description.cells = request.particles;
  description.particle_axes = static_cast<Index>(request.extents.size());
  description.geometry = {{"particles", request.particles},
                          {"dim", description.particle_axes},
                          {"format", std::string("generated")}};
  description.choose_precision(request, true);
  Model const model = make_model(request, description, warnings);
  return {model, std::nullopt, periodic_axes_of_model(request, model.half_box())};
}

template <class Real>
ParticleFields<Real> generate_particles(Request const& request, Description const& description,
                                        Model const& model)
{
  Index const count = description.cells;
  auto const dim = static_cast<int>(request.extents.size());
  ParticleFields<Real> fields;
  fields.positions = make_view<Positions<Real>>("moda::app::positions", count, dim);
  fields.h = make_view<Array<Real>>("moda::app::h", count);
  fields.kappa = make_bins<ParticleBins<Real>>("moda::app::kappa", description.bins, count);
  if (!model.has(ProblemInfo::stars)) {
    fields.mask = make_view<Array<std::uint8_t>>("moda::app::escape", count);
  }

  std::vector<Neutrinos> bins(description.bins);
  for (int bin = 0; bin < description.bins; ++bin) {
    bins[bin] = neutrinos_of(request, bin);
  }
  Array<Neutrinos> const neutrinos = support::upload({}, "moda::app::neutrinos", bins);

  // One kernel does it all, so that the opacity is that of the position before it is rounded.
  ParticlePlaces const places(model, count, dim);
  double largest = 0;
  Kokkos::parallel_reduce(
      "moda::app::generate_particles", support::Range(0, count),
      KOKKOS_LAMBDA(Index particle, double& most) {
        Position const p = places.position(particle);
        for (int axis = 0; axis < dim; ++axis) {
          fields.positions(particle, axis) = static_cast<Real>(p[axis]);
        }
        fields.h(particle) = static_cast<Real>(places.smoothing_length(p));
        if (fields.mask.size() != 0) {
          fields.mask(particle) = static_cast<std::uint8_t>(places.model().escapes(p));
        }
        for (int bin = 0; bin < neutrinos.extent_int(0); ++bin) {
          double const value = places.model().opacity(p, neutrinos(bin));
          most = support::max(most, value);
          fields.kappa(bin, particle) = static_cast<Real>(value);
        }
      },
      Kokkos::Max<double>(largest));
  require_representable<Real>(largest, model);
  return fields;
}

template <class Real>
Errors errors_against_model(Model const& model, double tau_boundary,
                            Positions<Real> const& positions, Array<Real> const& tau)
{
  ErrorTally const tally{};
  Kokkos::parallel_for(
      "moda::app::tally_errors", support::Range(0, tau.size()), KOKKOS_LAMBDA(Index particle) {
        Position p{positions(particle, 0), positions(particle, 1), 0};
        if (positions.extent(1) == 3) {
          p.z = positions(particle, 2);
        }
        tally.add(tau(particle), counted_depth(model, tau_boundary, p));
      });
  return tally.errors(World::alone()); // Every rank holds all particles.
}

template ParticleFields<float> generate_particles(Request const&, Description const&, Model const&);
template ParticleFields<double> generate_particles(Request const&, Description const&,
                                                   Model const&);
template Errors errors_against_model(Model const&, double, Positions<float> const&,
                                     Array<float> const&);
template Errors errors_against_model(Model const&, double, Positions<double> const&,
                                     Array<double> const&);

} // namespace miniapp
