// Declares the options of `moda run`, refuses those that do not go together, and sets the defaults.
#include "options/run_options.hpp"

#include "options/tuning_values.hpp"
#include "system/runtime.hpp"

#include <moda/support/coordinates.hpp>
#include <moda/support/files/unit_names.hpp>

#include <cmath>

namespace miniapp {
namespace {

using moda::physics::OpacityKind;
using moda::physics::Species;

/// A request while it is being parsed, with the options that only shape others.
struct Draft {
  Request request;
  std::optional<int> dim;
  std::vector<double> energies{54};
  std::vector<Species> species{Species::electron};
  std::vector<OpacityKind> opacity_kinds{OpacityKind::total};
};

EscapeLayer to_escape_layer(std::string const& text)
{
  if (text.empty() || text.back() != '%') {
    return {static_cast<double>(to_whole(text, 0)), false};
  }
  double const percent = to_real(text.substr(0, text.size() - 1));
  require(percent >= 0 && percent <= 50, "a share from 0% to 50%");
  return {percent, true};
}

std::map<std::string, std::string> to_columns(std::string const& text)
{
  struct Key {
    char const* name;
  };
  constexpr Key keys[] = {{"x"}, {"y"}, {"z"},   {"xyz"},   {"h"},
                          {"m"}, {"r"}, {"rho"}, {"kappa"}, {"ye"}};
  std::map<std::string, std::string> columns;
  for (std::string const& item : list_items(text)) {
    std::size_t const equals = item.find('=');
    require(equals != std::string::npos && equals + 1 < item.size(), "pairs such as x=1,y=2");
    std::string const key = row_named(keys, item.substr(0, equals)).name;
    require(columns.count(key) == 0, "each key once");
    columns[key] = item.substr(equals + 1);
  }
  return columns;
}

/// Only the two radii are told apart by their case.
moda::Coordinate to_coordinate(std::string const& text)
{
  using C = moda::Coordinate;
  std::vector<Choice<C>> choices;
  for (C const coordinate :
       {C::x, C::y, C::z, C::cylindrical_radius, C::phi, C::radius, C::theta}) {
    choices.push_back({support::name_of(coordinate), coordinate});
  }
  return text == "R" ? C::cylindrical_radius : row_named(choices, text).value;
}

std::string to_name(std::string const& text)
{
  require(!text.empty(), "names with commas between them");
  return text;
}

UnitsChoice to_units(std::string const& text)
{
  std::string const name = support::lower_case(text);
  if (name == "file") {
    return {std::nullopt};
  }
  if (name == "cgs") {
    return {Units{1, 1}};
  }
  if (name == "geometric") { // G = c = 1, and the unit of mass is that of the Sun.
    double const length = support::solar_gravitational_radius;
    return {Units{length, support::solar_mass / std::pow(length, 3)}};
  }
  std::vector<std::string> const items = list_items(text);
  require(items.size() == 2, "geometric, cgs, file, or the cm and g/cm^3 in a unit, as in 1e5,1");
  return {Units{to_positive(items.front()), to_positive(items.back())}};
}

/// A mean free path may be infinite, so that is a number here.
double to_fill(std::string const& text)
{
  double const value = support::to_number(support::trimmed(text)).value_or(-1);
  require(value >= 0, "a number from 0 up, or inf");
  return value;
}

/// Reads LOW:HIGH, or HIGH alone for a box that starts at 0.
std::pair<double, double> to_faces(std::string const& text)
{
  std::size_t const colon = text.find(':');
  if (colon == std::string::npos) {
    return {0, to_positive(text)};
  }
  double const low = to_real(text.substr(0, colon));
  double const high = to_real(text.substr(colon + 1));
  require(high > low && std::isfinite(high - low), "LOW:HIGH with a finite length above 0");
  return {low, high};
}

double to_energy(std::string const& text)
{
  double const energy = to_positive(text);
  require(energy <= 1e6, "an energy of at most 1e6 MeV");
  return energy;
}

/// Whatever is no number is taken as a dataset's name.
void set_ye(Request& request, std::string const& text)
{
  char const* const wanted = "a dataset, or a value from 0 to 1";
  request.ye = support::to_number(text);
  if (request.ye) {
    require(*request.ye >= 0 && *request.ye <= 1, wanted);
  } else {
    require(!text.empty(), wanted);
    request.ye_dataset = text;
  }
}

void declare_problem_options(CommandLine& line, Draft& draft)
{
  Request& request = draft.request;
  line.group("A generated problem");
  line.option("--problem", "NAME", join(names_of(problems)) + "; by default the first",
              [&](std::string const& text) { request.problem = row_named(problems, text); });
  line.option("--n", "N|N,N,N", "Cells on each axis (200)", wholes_into(request.extents, 1));
  line.option("--levels", "L", "Refine the middle of the grid, to so many levels of blocks",
              whole_into(request.levels, 1, 20));
  line.option("--particles", "N", "Particles in place of a grid",
              whole_into(request.particles, 1, Index{1} << 30));
  line.option("--memory", "P%", "The size that fills this share of the device's or node's memory",
              [&](std::string const& text) { request.memory_share = to_share(text); });
  line.rivals({"--n", "--memory"});
  line.rivals({"--particles", "--memory"});
  line.option("--dim", "2|3", "Dimensions (3)", whole_into(draft.dim, 2, 3));
  line.option("--seed", "K", "Chooses the clumps of clumpy (1)", whole_into(request.seed, 0));
}

void declare_file_options(CommandLine& line, Request& request)
{
  line.group("A file");
  line.option("--input", "FILE",
              "A grid or particles in HDF5 or .npy, or a text table of particles",
              text_into(request.input));
  line.option("--dataset", "PATH", "A dataset or a variable, if the file has several",
              text_into(request.dataset));
  line.option("--columns", "KEY=NAME,...",
              "Columns or datasets for x, y, z, xyz, h, m, r, rho, kappa, ye",
              [&](std::string const& text) { request.columns = to_columns(text); });
  line.option("--particle-type", "K", "Only this type (the gas)",
              whole_into(request.particle_type, 0, 1000));
  line.option("--quantity", "NAME", "opacity (default), mean-free-path or density",
              choice_into(request.quantity, quantity_names));
  line.option("--scale", "X", "A factor on the opacity (1)", positive_into(request.scale));
  line.option("--units", "NAME|LENGTH,DENSITY",
              "geometric, cgs, file, or the cm and g/cm^3 in the file's units (--energy: file)",
              [&](std::string const& text) { request.units = to_units(text); });
  line.option("--fill", "X", "What a grid's missing values and NaNs stand for (they are refused)",
              [&](std::string const& text) { request.fill = to_fill(text); });
  line.option("--spacing", "H|H,H,H", "Cell widths (the file's own, else 1)",
              list_into(request.spacing, to_positive));
  line.option("--edges", "DATASET,...", "The faces of the cells on each axis",
              list_into(request.edges, to_name));
  line.option("--coordinates", "NAME,...", "What each axis is, from x y z, R phi z or r theta phi",
              list_into(request.coordinates, to_coordinate));
  line.option("--metric", "DATASET,...",
              "The spatial metric: one factor, the diagonal, or 00,01,02,11,12,22",
              list_into(request.metric, to_name));
  line.option("--profile", "FILE", "A radial text table, laid on a grid or on particles",
              text_into(request.profile));
  line.option("--radius", "R",
              "The half-width of its box (the last row's, if that resolves the core)",
              positive_into(request.radius));
}

void declare_boundary_options(CommandLine& line, Request& request)
{
  line.group("Boundaries");
  line.option("--escape-layer", "K|K%", "Cells that escape at each face (files: 1)",
              [&](std::string const& text) { request.escape_layer = to_escape_layer(text); });
  line.option("--escape-mask", "DATASET", "Cells escape where this is not zero",
              text_into(request.escape_mask));
  line.option("--mirror", "AXES", "Axes whose low face is a symmetry plane, as 0,1,2",
              wholes_into(request.mirror_axes, 0));
  line.option("--mirror-high", "AXES", "Axes whose high face is a symmetry plane",
              wholes_into(request.mirror_high_axes, 0));
  line.option("--periodic", "AXES", "Axes whose two faces are joined",
              wholes_into(request.periodic_axes, 0));
  line.option("--box", "[LOW:]HIGH,...", "The faces of those axes, for particles (the file's own)",
              list_into(request.box, to_faces));
}

void declare_bin_options(CommandLine& line, Draft& draft)
{
  Request& request = draft.request;
  line.group("Neutrinos and energy bins");
  line.option("--energy", "MEV,...", "Neutrino opacity from a density; a bin for each",
              list_into(draft.energies, to_energy));
  line.option("--species", "NAME,...", "nue (default), anue or nux",
              choices_into(draft.species, species_names));
  line.option("--neutrino-opacity", "KIND,...", "total (default) or effective",
              choices_into(draft.opacity_kinds, opacity_kind_names));
  line.option("--ye", "DATASET|VALUE", "The electron fraction",
              [&](std::string const& text) { set_ye(request, text); });
  line.flag("--bins", "The dataset's first axis is energy bins", request.has_bins);
  line.option("--paths", "K", "Find paths for this many bins, and reuse them (all)",
              whole_into(request.paths, 1));
}

void declare_method_options(CommandLine& line, Request& request)
{
  moda::Options& options = request.options;
  line.group("The method");
  line.option("--method", "NAME", join(names_of(moda::methods)),
              [&](std::string const& text) { request.method = row_named(moda::methods, text); });
  line.option("--f-dec", "F", "The fall in opacity that ends the search (files: 0.5)",
              real_into(options.f_dec));
  line.option("--cos-limit", "C", "Below it, the least opacity sets the direction (0.9)",
              real_into(options.cos_limit));
  line.option("--samples", "K", "Points on each shell (64)",
              whole_into(options.samples, 6, moda::Options::most_samples));
  line.option("--max-radius", "R", "The largest shell, in cells (no limit)",
              whole_into(options.max_radius, 0));
  line.option("--tau-boundary", "T", "The depth of the escape cells (0.01)",
              real_into(options.tau_boundary));
  line.option("--leaf-size", "K", "About how many particles share a leaf (12)",
              whole_into(options.leaf_size, 1));
  line.flag("--paper", "The published rules in place of the defaults", options.paper);
  line.option("--accuracy", "on|off|exact|estimate",
              "Measure the distance from shortest (on for moda and the rays on a file)",
              choice_into(request.accuracy, accuracy_names));
}

void declare_execution_options(CommandLine& line, Request& request)
{
  line.group("Execution");
  line.option("--kernel", "lanes|plain",
              "The vector path (CPUs) or the plain stages (devices); also vector and scalar",
              choice_into(request.options.kernel, kernel_names));
  line.option("--schedule", "native|device", "device is another name for --kernel plain",
              choice_into(request.options.schedule, schedule_names));
  line.option("--precision", "single|double", "Problems: single; files: their own",
              choice_into(request.precision, precision_names));
  line.option("--threads", "P", "Host threads (OMP_NUM_THREADS, else all)",
              whole_into(request.threads, 1, this_build().most_threads));
  line.option("--repeat", "K", "Timed solves (problems: 3; files: 1)",
              whole_into(request.repeat, 1));
  line.option("--warmup", "K", "Untimed solves before them (1 if there are repeats)",
              whole_into(request.warmup, 0));
  line.list_option("--tune", "NAME=K,...", "Set tuning numbers; moda list shows them",
                   [&](std::string const& text) { request.tuning = to_tuning(text); });
  line.flag("--item-times", "Add the time of each work item of the vector path to the JSON",
            request.item_times);
}

void declare_rank_options(CommandLine& line, Request& request)
{
  line.group("Under mpirun");
  line.option("--decomposition", "halo|gather",
              "Every rank solves its block (default), or a few solve for all",
              choice_into(request.decomposition, decomposition_names));
  line.option("--solver-ranks", "K", "Those few (1)", whole_into(request.solver_ranks, 1));
  line.option("--mpi-buffers", "auto|direct|staged", "direct needs a GPU-aware MPI on a GPU",
              choice_into(request.buffers, buffer_names));
}

void declare_run_options(CommandLine& line, Draft& draft)
{
  Request& request = draft.request;
  declare_problem_options(line, draft);
  declare_file_options(line, request);
  declare_boundary_options(line, request);
  declare_bin_options(line, draft);
  declare_method_options(line, request);
  declare_execution_options(line, request);
  declare_rank_options(line, request);
  line.group("Files");
  line.option("--output", "FILE.h5", "Write tau and kappa, and an XDMF file beside them",
              text_into(request.output));
  line.option("--json", "FILE|-", "Write the report as JSON", text_into(request.json));
  line.allow_deck();
}

Arguments given_among(CommandLine const& line, Arguments const& names)
{
  Arguments given;
  for (std::string const& name : names) {
    if (line.given(name)) {
      given.push_back(name);
    }
  }
  return given;
}

/// An option that would have no effect is refused, since its user expects one.
void refuse_misfits(CommandLine const& line, Request const& request)
{
  auto const refuse = [&](Arguments const& names, char const* reason) {
    if (Arguments const given = given_among(line, names); !given.empty()) {
      throw InputError(given.front() + reason);
    }
  };
  Origin const origin = request.origin();
  if (origin == Origin::file) {
    refuse(
        {"--problem", "--n", "--levels", "--particles", "--memory", "--dim", "--seed", "--profile"},
        " describes a generated problem; give either it or --input");
  } else {
    refuse({"--dataset", "--particle-type", "--spacing", "--edges", "--coordinates", "--metric",
            "--escape-mask", "--bins", "--fill", "--box"},
           " describes a file; name one with --input");
  }
  if (origin == Origin::problem) {
    refuse({"--columns", "--quantity", "--ye", "--units"},
           " describes a file; name one with --input or --profile");
  }
  if (!request.edges.empty()) {
    refuse({"--spacing"}, " and --edges both give the widths of the cells; give one of them");
  }
  if (request.memory_share) {
    refuse({"--n", "--particles"}, " and --memory both set the size; give one of them");
  }
  if (origin == Origin::profile) {
    refuse({"--problem", "--seed"}, " does not go with --profile");
  } else {
    refuse({"--radius"}, " goes with --profile");
  }

  if (origin == Origin::problem && !request.problem.has(ProblemInfo::matter)) {
    refuse({"--energy", "--species", "--neutrino-opacity"},
           " needs a density, which the test problems lack");
  }
  if (line.given("--energy")) {
    refuse({"--bins"}, " does not go with --energy, which makes its own bins");
    if (request.quantity != Quantity::density) {
      refuse({"--quantity"}, " must be density with --energy");
    }
  } else if (origin != Origin::problem) {
    refuse({"--species", "--neutrino-opacity", "--ye"}, " goes with --energy");
  }

  if (!request.method.has(MethodInfo::paths)) {
    refuse({"--paths"}, " needs a method that has paths");
  }
  if (request.periodic_axes.empty()) {
    refuse({"--box"}, " goes with --periodic");
  }
  if (request.item_times && request.json.empty()) {
    refuse({"--item-times"}, " goes with --json");
  }
  if (request.decomposition == Decomposition::halo) {
    refuse({"--solver-ranks"}, " goes with --decomposition gather");
  }
}

/// Each species has a bin for each kind of opacity, and each of those for each energy.
std::vector<Neutrinos> neutrino_bins(Draft const& draft)
{
  std::vector<Neutrinos> bins;
  for (Species const species : draft.species) {
    for (OpacityKind const kind : draft.opacity_kinds) {
      for (double const energy : draft.energies) {
        require(bins.size() < moda::most_bins, "there can be at most ", moda::most_bins, " bins");
        bins.push_back({energy, species, kind});
      }
    }
  }
  return bins;
}

void note_options_of_one_discretisation(CommandLine const& line, Request& request)
{
  request.grid_options =
      given_among(line, {"--n", "--levels", "--edges", "--coordinates", "--metric", "--spacing",
                         "--escape-layer", "--mirror", "--mirror-high", "--samples", "--fill"});
  if (!request.method.has(MethodInfo::particles)) {
    request.grid_options.push_back(concat("--method ", request.method.name));
  }
  // A profile has columns whatever it is laid on.
  if (request.origin() == Origin::file) {
    request.particle_options =
        given_among(line, {"--columns", "--particle-type", "--leaf-size", "--box"});
  } else {
    request.particle_options = given_among(line, {"--leaf-size"});
  }
}

/// Gives a problem or a profile its usual form and size, as far as the options leave them open.
void complete_size(Request& request, std::optional<int> dim)
{
  ProblemInfo const& usual = request.problem;
  if (request.particles == 0 && request.extents.empty() && request.levels == 0) {
    request.particles = usual.particles;
  }
  if (request.levels == 0) {
    request.levels = usual.levels;
  }
  if (request.particles == 0) {
    require_options_for(request.levels == 0 ? Discretisation::grid : Discretisation::mesh, request);
  } else {
    require(usual.levels == 0, usual.name, " is a mesh; for particles take test1");
    require(!usual.has(ProblemInfo::stars) || dim != 2, usual.name, " has particles in 3D only");
    require_options_for(Discretisation::particles, request);
  }

  std::vector<Index>& extents = request.extents;
  if (extents.empty()) {
    extents = {usual.extent};
  }
  if (extents.size() == 1) {
    extents = std::vector<Index>(dim.value_or(usual.dim), extents.front());
  }
  auto const axes = static_cast<int>(extents.size());
  require(axes <= 3, "--n takes at most 3 numbers, not ", axes);
  require(dim.value_or(axes) == axes, "--n has ", axes, " numbers, but --dim is ", dim.value_or(0));
}

/// Sets the defaults that depend on other options.
Request completed(CommandLine const& line, Draft const& draft)
{
  Request request = draft.request;
  request.deck = line.deck();
  for (CommandLine::Declared const& option : line.declared()) {
    if (line.given(option.name)) {
      request.given.insert(option.name);
    }
  }
  if (line.given("--energy") || request.problem.has(ProblemInfo::matter)) {
    request.neutrinos = neutrino_bins(draft);
    request.quantity = Quantity::density;
  }
  if (request.method.method) {
    request.options.method = *request.method.method;
  }
  if (line.given("--solver-ranks")) {
    request.decomposition = Decomposition::gather;
  }
  note_options_of_one_discretisation(line, request);
  if (request.origin() != Origin::file) {
    complete_size(request, draft.dim);
  }

  // A problem is a benchmark, and is timed with care. Of a file, the user wants the result.
  bool const is_problem = request.origin() == Origin::problem;
  if (is_problem && !line.given("--f-dec")) {
    request.options.f_dec = request.problem.f_dec;
  }
  if (is_problem && !line.given("--repeat")) {
    request.repeat = 3;
  }
  bool const is_approximate = request.method.has(MethodInfo::shell_search) || request.method.rays;
  if (!is_problem && is_approximate && !line.given("--accuracy")) {
    request.accuracy = AccuracyCheck::on;
  }
  if (request.repeat > 1 && !line.given("--warmup")) {
    request.warmup = 1;
  }
  return request;
}

} // namespace

Request parse_request(Arguments const& arguments)
{
  Draft draft;
  CommandLine line("run", "Computes the optical depth of a problem or a file, and verifies it.");
  declare_run_options(line, draft);
  draft.request.kokkos_arguments = line.parse(arguments);
  refuse_misfits(line, draft.request);
  Request request = completed(line, draft);
  moda::validate(request.options);
  check_tuning(request.tuning);
  return request;
}

std::vector<CommandLine::Declared> run_options()
{
  Draft unused;
  CommandLine line("run", "");
  declare_run_options(line, unused);
  return line.declared();
}

} // namespace miniapp
