// Joins particles, their transport and the tree solver into a Case.
//
// Every rank holds all particles. To time the paper's scheme, each rank still sends the solver
// ranks only the opacities of its own range of them, as a host code would.
#include "cases/particles/particle_case.hpp"

#include "cases/common/blocks.hpp"
#include "cases/common/error_tally.hpp"
#include "cases/common/neutrinosphere.hpp"
#include "cases/common/transport.hpp"
#include "cases/particles/memory.hpp"
#include "cases/particles/output.hpp"
#include "cases/particles/periodic_axes.hpp"
#include "system/device.hpp"
#include "system/mpi/placement.hpp"

#include <moda/support/stage_statistics.hpp>
#include <moda/verify/particles.hpp>

namespace miniapp {
namespace {

void require_room_for_particles(Description const& description, int ranks)
{
  std::string const what = concat("a set of ", description.cells, " particles in ",
                                  name_of(precision_names, description.precision), " precision");
  require_room_for_views(particle_bytes(description, description.cells, ranks), what);
}

template <class Real>
class ParticleCase : public Case {
public:
  ParticleCase(Request const& request, Description const& described, ParticleInput input)
      : Case(described), request_(request), input_(std::move(input)), solver_({}, described.options)
  {
    World::all().together([&] {
      if (input_.model) {
        fields_ = generate_particles<Real>(request, described, *input_.model);
        fields_.periodic = input_.periodic;
      } else {
        fields_ =
            convert_snapshot<Real>(request, described, input_.snapshot.value(), input_.periodic);
      }
      tau_ = make_bins<ParticleBins<Real>>("moda::app::tau", described.bins, described.cells);
    });
    // The particles are cut up as a grid of one row would be.
    Block const block = own_block({1, 1, described.cells}, request, described);
    own_ = {block.first[2], block.first[2] + block.extents[2]};
    transport_ = make_transport<Real, 1>(request, described, {described.cells},
                                         {{block.first[2]}, {block.extents[2]}});
  }

  Index pass_over_memory() override
  {
    if (transport_->bin_count() == 0) {
      return 0;
    }
    one_pass(fields_.kappa.data(), tau_.data(), description().cells);
    return description().cells;
  }

  Work solve() override
  {
    using Bins = typename Transport<Real, 1>::Bins;
    Work work;
    work.first_bin = transport_->first_bin();
    work.traffic = transport_->round_trip(
        Kokkos::subview(fields_.kappa, Kokkos::ALL, own_), Kokkos::subview(tau_, Kokkos::ALL, own_),
        [&](Bins kappa, Bins tau) { work.statistics = build_and_solve(kappa, tau); });
    return work;
  }

  /// Gives every rank all depths. Each has only those of its own range, so a sum joins them.
  void finish_solving() override
  {
    auto const tau = on_host(tau_);
    for (int bin = 0; bin < description().bins; ++bin) {
      Real* const depths = &tau(bin, 0);
      std::fill(depths, depths + own_.first, Real{0});
      std::fill(depths + own_.second, depths + description().cells, Real{0});
    }
    World::all().merge(tau.data(), static_cast<Index>(tau.size()), World::Merge::sum);
    Kokkos::deep_copy(tau_, tau);
  }

  Summary summarise() const override
  {
    Index const particles = description().cells;
    auto const tau = on_host(tau_);
    auto const kappa = on_host(fields_.kappa);
    Summary summary;
    summary.has_matter = *std::max_element(kappa.data(), kappa.data() + kappa.size()) > 0;
    for (int bin = 0; bin < description().bins; ++bin) {
      Index trapped = 0;
      for (Index particle = 0; particle < particles; ++particle) {
        double const depth = tau(bin, particle);
        summary.checksum += checksum_term(depth, bin * particles + particle);
        summary.deepest = std::max(depth, summary.deepest);
        if (depth > neutrinosphere_depth) {
          ++trapped;
        }
      }
      // Only points that fill the box evenly stand for a known volume.
      if (input_.model && !input_.model->has(ProblemInfo::stars) && has_neutrinosphere(request_)) {
        double const share_of_box = static_cast<double>(trapped) / static_cast<double>(particles);
        double const radius = radius_of_ball(share_of_box, fields_.positions.extent_int(1));
        summary.neutrinospheres.push_back(2 * input_.model->half_box() * radius);
      }
    }
    summary.stray_particles = World::all().most(count_stray_particles());
    auto const mask = on_host(fields_.mask);
    summary.masked_particles = std::count_if(mask.data(), mask.data() + mask.size(),
                                             [](std::uint8_t mark) { return mark != 0; });
    if (input_.model && input_.model->has(ProblemInfo::exact_depth)) {
      summary.errors = errors_against_model(*input_.model, description().options.tau_boundary,
                                            fields_.positions, bin_of(tau_, 0));
    }
    return summary;
  }

  void solve_alone(int bin) override
  {
    if (spare_.size() == 0) {
      spare_ = make_view<Array<Real>>("moda::app::spare_tau", description().cells);
    }
    solver_.solve(solved_bin(fields_.kappa, bin), spare_);
  }

  Faults check_bin(int bin, bool took_own_paths) const override
  {
    moda::verify::ParticleChecker<Real> const checker({}, fields_.particles(),
                                                      description().options);
    if (took_own_paths) {
      return checker.check_own_chains(solved_bin(fields_.kappa, bin), solved_bin(tau_, bin),
                                      solver_.paths());
    }
    return checker.check_chains(solved_bin(fields_.kappa, bin), solved_bin(tau_, bin),
                                solver_.paths());
  }

  void tally_against_spare(int bin, ErrorTally const& tally) const override
  {
    tally_differences(solved_bin(tau_, bin), spare_, tally);
  }

  double bytes_to_compare(Coverage /*coverage*/) const override
  {
    return tree_bytes(description(), options_of_reference(description()), description().cells);
  }

  void tally_against_shortest(std::vector<int> const& bins, Coverage /*coverage*/,
                              ErrorTally const& tally) const override
  {
    if (bins.empty()) {
      return;
    }
    moda::TreeSolver<Real> reference({}, options_of_reference(description()));
    reference.build(fields_.particles());
    auto const least = make_view<Array<Real>>("moda::app::reference_tau", description().cells);
    for (int const bin : bins) {
      reference.solve(solved_bin(fields_.kappa, bin), least);
      tally_differences(solved_bin(tau_, bin), least, tally);
    }
  }

  bool is_in_blocks() const override { return false; }

  void for_each_field(World /*ranks*/,
                      std::function<void(OutputField const&)> const& visit) const override
  {
    output().for_each_field(visit);
  }

  std::vector<Path> sample_paths() const override
  {
    if (World::all().size() > 1 || description().bins > 1) {
      return {};
    }
    return output().sample_paths(solver_);
  }

private:
  /// The tree is part of every solve, since a simulation's particles move between its steps.
  moda::Statistics build_and_solve(moda::GridView<Real, 2> const& kappa,
                                   moda::GridView<Real, 2> const& tau)
  {
    solver_.build(fields_.particles());
    moda::Statistics const building = solver_.statistics();
    solver_.solve_bins(kappa, tau, paths_for(transport_->bin_count(), request_, description()));
    moda::Statistics statistics = solver_.statistics();
    support::forget_stages(statistics);
    support::add_stages(statistics, building);
    support::add_stages(statistics, solver_.statistics());
    return statistics;
  }

  /// A particle's opacity counts for the first part of its step, even if that crosses empty space.
  Index count_stray_particles() const
  {
    if (transport_->bin_count() == 0 || !input_.snapshot || fields_.h.size() == 0) {
      return 0;
    }
    constexpr double most_smoothing_lengths = 10;
    moda::TreePaths<Real> const paths = solver_.paths();
    auto const order = on_host(paths.order);
    auto const steps = on_host(paths.particle_steps);
    auto const h = on_host(fields_.h);
    auto const kappa = on_host(fields_.kappa);
    Index strays = 0;
    for (Index entry = 0; entry < description().cells; ++entry) {
      Index const particle = order(entry);
      double const length = steps(entry).own_length;
      if (h(particle) == 0 || length <= most_smoothing_lengths * h(particle)) {
        continue;
      }
      // A long step does no harm where the particle is transparent.
      bool is_opaque = false;
      for (int bin = 0; bin < description().bins; ++bin) {
        is_opaque = is_opaque || length * kappa(bin, particle) > least_counted_depth;
      }
      if (is_opaque) {
        ++strays;
      }
    }
    return strays;
  }

  /// One of the bins that this rank solved, counted from its first.
  Array<Real> solved_bin(ParticleBins<Real> const& bins, int bin) const
  {
    return bin_of(bins, transport_->first_bin() + bin);
  }

  ParticleOutput<Real> output() const { return {description(), input_, fields_, tau_}; }

  Request const& request_;
  ParticleInput input_;
  ParticleFields<Real> fields_;
  ParticleBins<Real> tau_;
  Array<Real> spare_;
  /// The first of this rank's range of particles, and the one after its last.
  Kokkos::pair<Index, Index> own_;
  std::unique_ptr<Transport<Real, 1>> transport_;
  moda::TreeSolver<Real> solver_;
};

} // namespace

std::unique_ptr<Case> load_particles(Request const& request, Warnings& warnings)
{
  World const world = World::all();
  int const ranks = ranks_sharing_memory();
  Description description(request, Discretisation::particles);
  ParticleInput input;
  world.together([&] {
    if (request.origin() == Origin::file) {
      input = open_particle_file(request, description, warnings);
    } else {
      input = open_particle_model(request, description, warnings);
    }
    // Any file but HDF5 and NumPy's is taken for particles. If it was meant as a grid, the reader's
    // complaint says more than one about the options, so these are checked second.
    require_options_for(Discretisation::particles, request);
    describe_periodic_axes(input.periodic, description);
    require_room_for_particles(description, ranks);
  });

  if (description.precision == Precision::single) {
    return std::make_unique<ParticleCase<float>>(request, description, std::move(input));
  }
  return std::make_unique<ParticleCase<double>>(request, description, std::move(input));
}

} // namespace miniapp
