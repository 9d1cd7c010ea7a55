// Measures and checks any kind of case, through the interface that they share.
#include "cases/measurement.hpp"

#include "cases/common/error_tally.hpp"
#include "cases/idle_options.hpp"

namespace miniapp {
namespace {

/// Takes the solvers' counts from the ranks that have them.
void merge_counts(Description const& description, Measurement& measurement)
{
  World const world = World::all();
  Work const& work = measurement.timing.last;
  measurement.escape_cells = world.most(work.statistics.escape_cells);
  measurement.blocked_cells = world.most(work.statistics.blocked_cells);
  measurement.leaves = world.most(work.statistics.leaves);

  measurement.path_bins.assign(description.bins, 0);
  std::vector<int> const& own = work.statistics.path_bins;
  for (std::size_t bin = 0; bin < own.size(); ++bin) {
    measurement.path_bins[work.first_bin + bin] = work.first_bin + own[bin];
  }
  world.merge(measurement.path_bins.data(), description.bins, World::Merge::most);
}

/// Checks the bins that this rank solved, up to the first with a fault.
Faults check_own_bins(Case& the_case, MethodInfo const& method, std::vector<int> const& path_bins)
{
  // A solver keeps the paths of one bin only, so those of the others must be found again.
  auto const bins = static_cast<int>(path_bins.size());
  std::optional<int> bin_of_kept_paths;
  if (bins == 1) {
    bin_of_kept_paths = 0;
  }
  for (int bin = 0; bin < bins; ++bin) {
    if (method.has(MethodInfo::paths) && bin_of_kept_paths != path_bins[bin]) {
      the_case.solve_alone(path_bins[bin]);
      bin_of_kept_paths = path_bins[bin];
    }
    if (Faults faults = the_case.check_bin(bin, path_bins[bin] == bin); !faults.empty()) {
      return faults;
    }
  }
  return {};
}

/// Solves each bin that took another's paths once more along its own, and tallies the difference.
void tally_added_errors(Case& the_case, std::vector<int> const& path_bins, ErrorTally const& tally)
{
  for (int bin = 0; bin < static_cast<int>(path_bins.size()); ++bin) {
    if (path_bins[bin] != bin) {
      the_case.solve_alone(bin);
      the_case.tally_against_spare(bin, tally);
    }
  }
}

void check_bins(Request const& request, Case& the_case, Measurement& measurement)
{
  World const world = World::all();
  std::vector<int> const& path_bins = measurement.timing.last.statistics.path_bins;
  Faults faults;
  ErrorTally const added{};
  on_solving_ranks(the_case.description(), [&] {
    faults = check_own_bins(the_case, request.method, path_bins);
    tally_added_errors(the_case, path_bins, added);
  });
  faults = world.first_of(faults);
  measurement.faults.insert(measurement.faults.end(), faults.begin(), faults.end());
  measurement.added_errors = added.errors(world);
}

void check_against_exact_depth(Request const& request, Description const& description,
                               Measurement& measurement)
{
  Errors const& errors = measurement.summary.errors;
  if (errors.cells == 0) {
    return;
  }
  measurement.error_bound = error_bound(request, description);
  if (!(errors.mean <= measurement.error_bound)) {
    measurement.faults.push_back(
        formatted("the mean error of %.3g %% is above its bound of %.3g %%", 100 * errors.mean,
                  100 * measurement.error_bound));
  }
}

/// A result can pass every check and still mean nothing, if its boundaries were badly chosen.
void warn_of_boundaries(Description const& description, Measurement const& measurement,
                        Warnings& warnings)
{
  if (description.discretisation != Discretisation::particles &&
      measurement.escape_cells == description.cells) {
    warnings.add("every cell escapes; use a thinner escape layer or a larger grid");
  } else if (measurement.summary.missed_depth > 0) {
    std::string text =
        formatted("the edges are opaque: matter as in some escape cells would give half "
                  "the box a depth of %.3g, so tau is too low unless nothing lies beyond "
                  "them; use a larger box, or --mirror or --periodic where they apply",
                  measurement.summary.missed_depth);
    if (!description.piece.empty()) {
      text += concat(". This dataset is ", description.piece, ", and the others are not read");
    }
    warnings.add(text);
  }
}

/// A depth on particles rests on the distances between them.
void warn_of_sparse_particles(Description const& description, Measurement const& measurement,
                              Warnings& warnings)
{
  if (description.discretisation != Discretisation::particles) {
    return;
  }
  Index const masked = measurement.summary.masked_particles;
  double const escaping = static_cast<double>(measurement.escape_cells - masked) /
                          static_cast<double>(std::max(description.cells - masked, Index{1}));
  if (escaping > 0.9) {
    warnings.add(
        formatted("%.0f %% of the particles lie at the surface, so their spacing sets tau, "
                  "which may be several times off; a thin disc needs several layers of "
                  "particles, and a flat one only x and y",
                  100 * escaping));
  }
  if (measurement.summary.stray_particles != 0) {
    warnings.add(concat("the path of ", counted(measurement.summary.stray_particles, "particle"),
                        " crosses empty space of over ten smoothing lengths as if it were matter, "
                        "so tau is too high there; leave stray particles out, or mark them with "
                        "--escape-mask"));
  }
}

/// The least path goes by the particles whose opacity is too low.
void warn_of_noisy_density(Description const& description, Warnings& warnings)
{
  if (description.options.method == moda::Method::shortest && description.has_estimated_density()) {
    warnings.add("the density is estimated and so is noisy, which makes --method shortest too low "
                 "deep inside; use the simulation's own density if there is one");
  }
}

/// Values in code units that are taken for cgs give a depth that nowhere leaves its boundary value.
void warn_of_flat_depth(Request const& request, Description const& description,
                        Measurement const& measurement, Warnings& warnings)
{
  bool const is_all_escape = description.discretisation != Discretisation::particles &&
                             measurement.escape_cells == description.cells;
  if (!measurement.summary.has_matter) {
    warnings.add("tau is flat, because the opacity is zero everywhere");
    return;
  }
  if (description.knows_both_units || is_all_escape) {
    return;
  }
  double const boundary = description.options.tau_boundary;
  double const rise = measurement.summary.deepest - boundary;
  bool const is_near_boundary = rise < boundary / 100;
  // No one asks for the depth of neutrinos in matter that stops fewer than one in ten thousand.
  if (!request.neutrinos.empty() && (is_near_boundary || rise < 1e-4)) {
    warnings.add("tau is flat: the matter adds next to nothing to the depth of the boundary. "
                 "--energy takes the input to be in cm and g/cm^3; if it has other units, give "
                 "--units geometric or --units LENGTH,DENSITY");
  } else if (is_near_boundary) {
    warnings.add("tau is flat: the matter adds less than a hundredth to --tau-boundary. Check the "
                 "units, which --scale and --units convert, or give --tau-boundary 0");
  }
}

} // namespace

Measurement measure(Request const& request, Case& the_case, Warnings& warnings)
{
  Description const& description = the_case.description();
  Measurement measurement;
  warn_of_idle_options(request, description, warnings);
  measurement.timing = time_solves(request, the_case);
  merge_counts(description, measurement);

  show_progress("Verifying");
  measurement.faults = the_case.check_result();
  check_bins(request, the_case, measurement);
  measurement.summary = the_case.summarise();
  check_against_exact_depth(request, description, measurement);
  warn_of_boundaries(description, measurement, warnings);
  if (request.origin() != Origin::problem) {
    warn_of_sparse_particles(description, measurement, warnings);
    warn_of_noisy_density(description, warnings);
    warn_of_flat_depth(request, description, measurement, warnings);
  }
  measurement.accuracy =
      measure_accuracy(request, the_case, measurement.timing.last.statistics.path_bins, warnings);
  return measurement;
}

} // namespace miniapp
