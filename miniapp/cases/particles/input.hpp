// Where particles come from. Each source first describes them, and then makes their fields in the
// precision of the run.
#pragma once

#include "cases/common/description.hpp"
#include "cases/common/errors.hpp"
#include "cases/particles/fields.hpp"
#include "problems/model.hpp"

#include <moda/io/snapshot.hpp>

namespace miniapp {

/// Exactly one of the model and the snapshot is set.
struct ParticleInput {
  std::optional<Model> model;
  /// Its column "kappa" holds the values that become the opacity, even if they are densities.
  std::optional<moda::io::Snapshot> snapshot;
  /// The faces are in the coordinates of the input.
  moda::PeriodicAxes periodic;
};

/// The keys of a snapshot's two or three coordinates.
inline std::vector<std::string> axis_keys(moda::io::Snapshot const& snapshot)
{
  if (snapshot.has("z")) {
    return {"x", "y", "z"};
  }
  return {"x", "y"};
}

// A problem or a profile, sampled at generated points: from_model.cpp.

ParticleInput open_particle_model(Request const& request, Description& description,
                                  Warnings& warnings);

template <class Real>
ParticleFields<Real> generate_particles(Request const& request, Description const& description,
                                        Model const& model);

template <class Real>
Errors errors_against_model(Model const& model, double tau_boundary,
                            Positions<Real> const& positions, Array<Real> const& tau);

// A snapshot or a table: from_file.cpp.

ParticleInput open_particle_file(Request const& request, Description& description,
                                 Warnings& warnings);

/// Checks and converts the values of the particles that are kept.
template <class Real>
ParticleFields<Real> convert_snapshot(Request const& request, Description const& description,
                                      moda::io::Snapshot const& snapshot,
                                      moda::PeriodicAxes const& periodic);

} // namespace miniapp
