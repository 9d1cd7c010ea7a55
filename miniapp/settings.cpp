#include "settings.hpp"

#include "command_line.hpp"
#include "runtime.hpp"
#include "values.hpp"

#include <moda/io/detail/text.hpp>

namespace miniapp {
namespace {

Arguments quantity_names() { return {"opacity", "mean-free-path", "density"}; }
Arguments kernel_names() { return {"lanes", "scalar"}; }
Arguments schedule_names() { return {"native", "device"}; }

Arguments decomposition_names() { return {"halo", "gather"}; }
Arguments species_names() { return {"nue", "anue", "nux"}; }
Arguments opacity_names() { return {"total", "effective"}; }

/// Each species has a bin for each kind of opacity, and each of those for each energy.
struct NeutrinoRequest {
  std::vector<double> energies{54};
  std::vector<std::size_t> species{0}, kinds{0};

  std::vector<Neutrinos> bins() const
  {
    require(double(energies.size()) * double(species.size()) * double(kinds.size()) <=
                moda::most_bins,
            "there can be at most ", moda::most_bins, " bins");
    std::vector<Neutrinos> all;
    for (std::size_t const one : species) {
      for (std::size_t const kind : kinds) {
        for (double const energy : energies) {
          all.push_back({energy, static_cast<Species>(one), kind == 1});
        }
      }
    }
    return all;
  }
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
  Arguments const keys{"x", "y", "z", "xyz", "h", "m", "r", "rho", "kappa", "ye"};
  std::map<std::string, std::string> columns;
  for (auto const& item : list_items(text)) {
    auto const equals = item.find('=');
    require(equals != std::string::npos && equals + 1 < item.size(), "pairs such as x=1,y=2");
    std::string const& key = keys[to_choice(item.substr(0, equals), keys)];
    require(columns.emplace(key, item.substr(equals + 1)).second, "each key once");
  }
  return columns;
}

void add_field_options(CommandLine& line, Settings& s, int& dim)
{
  line.group("A generated problem");
  line.option("--problem", "NAME", join(names_of(problems)) + "; by default the first",
              choice_into(s.problem, names_of(problems)));
  line.option("--n", "N|N,N,N", "Cells on each axis (200)",
              list_into(s.n, [](auto const& text) { return to_whole(text, 1); }));
  line.option("--particles", "N", "Particles in place of a grid",
              [&](auto const& text) { s.particles = to_whole(text, 1, Index{1} << 30); });
  line.option("--dim", "2|3", "Dimensions (3)", whole_into(dim, 2, 3));
  line.option("--seed", "K", "Chooses the clumps of clumpy (1)", whole_into(s.seed, 0));

  line.group("A file");
  line.option("--input", "FILE", "A grid or particles in HDF5, or a text table of particles",
              text_into(s.input));
  line.option("--dataset", "PATH", "Needed if the file has several", text_into(s.dataset));
  line.option("--columns", "KEY=NAME,...",
              "Columns or datasets for x, y, z, xyz, h, m, r, rho, kappa, ye",
              [&](auto const& text) { s.columns = to_columns(text); });
  line.option("--particle-type", "K", "Only this type (Gadget: 0; Phantom: all)",
              [&](auto const& text) { s.particle_type = to_whole(text, 0, 1000); });
  line.option("--quantity", "NAME", "opacity (default), mean-free-path or density",
              choice_into(s.quantity, quantity_names()));
  line.option("--scale", "X", "A factor on the opacity (1)",
              [&](auto const& text) { s.scale = to_positive(text); });
  line.option("--spacing", "H|H,H,H", "Cell widths (the file's own, else 1)",
              list_into(s.spacing, to_positive));

  line.option("--profile", "FILE", "A radial text table, laid on a grid or on particles",
              text_into(s.profile));
  line.option("--radius", "R", "The half-width of its box (the last row's radius)",
              [&](auto const& text) { s.radius = to_positive(text); });

  line.group("Boundaries");
  line.option("--escape-layer", "K|K%", "Cells that escape at each face (files: 1)",
              [&](auto const& text) { s.escape_layer = to_escape_layer(text); });
  line.option("--escape-mask", "DATASET", "Cells escape where this is not zero",
              text_into(s.escape_mask));
  line.option("--mirror", "AXES", "Axes whose low face is a symmetry plane, as 0,1,2",
              list_into(s.mirror, [](auto const& text) { return to_whole(text, 0); }));
}

void add_bin_options(CommandLine& line, Settings& s, NeutrinoRequest& neutrinos)
{
  line.group("Neutrinos and energy bins");
  line.option("--energy", "MEV,...", "Neutrino opacity from a density in cgs; a bin for each",
              list_into(neutrinos.energies, [](auto const& text) {
                require(to_positive(text) <= 1e6, "an energy of at most 1e6 MeV");
                return to_positive(text);
              }));
  line.option("--species", "NAME,...", "nue (default), anue or nux",
              list_into(neutrinos.species,
                        [](auto const& text) { return to_choice(text, species_names()); }));
  line.option("--neutrino-opacity", "KIND,...", "total (default) or effective",
              list_into(neutrinos.kinds,
                        [](auto const& text) { return to_choice(text, opacity_names()); }));
  line.option("--ye", "DATASET|VALUE", "The electron fraction", [&](auto const& text) {
    s.ye = moda::io::detail::to_number(text);
    require(s.ye ? *s.ye >= 0 && *s.ye <= 1 : !text.empty(), "a dataset, or a value from 0 to 1");
    s.ye_dataset = s.ye ? "" : text;
  });
  line.flag("--bins", "The dataset's first axis is energy bins", s.binned);
  line.option("--paths", "K", "Find paths for this many bins, and reuse them (all)",
              whole_into(s.paths, 1));
}

void add_rank_options(CommandLine& line, Settings& s)
{
  line.group("Under mpirun");
  line.option("--decomposition", "halo|gather",
              "Every rank solves its block (default), or a few solve for all",
              choice_into(s.decomposition, decomposition_names()));
  line.option("--solver-ranks", "K", "Those few (1)", whole_into(s.solver_ranks, 1));
  line.option("--mpi-buffers", "auto|direct|staged", "direct needs a GPU-aware MPI on a GPU",
              choice_into(s.buffers, {"auto", "direct", "staged"}));
}

void add_solver_options(CommandLine& line, Settings& s)
{
  moda::Options& o = s.options;
  line.group("The method");
  line.option("--method", "NAME", join(names_of(methods)),
              choice_into(s.method, names_of(methods)));
  line.option("--f-dec", "F", "The fall in opacity that ends the search (files: 0.5)",
              real_into(o.f_dec));
  line.option("--cos-limit", "C", "Below it, the least opacity sets the direction (0.9)",
              real_into(o.cos_limit));
  line.option("--samples", "K", "Points on each shell (64)",
              whole_into(o.samples, 6, moda::Options::most_samples));
  line.option("--max-radius", "R", "The largest shell, in cells (no limit)",
              whole_into(o.max_radius, 0));
  line.option("--tau-boundary", "T", "The depth of the escape cells (0.01)",
              real_into(o.tau_boundary));
  line.option("--leaf-size", "K", "About how many particles share a leaf (12)",
              whole_into(o.leaf_size, 1));
  line.flag("--paper", "The published rules in place of the defaults", o.paper);

  line.group("Execution");
  line.option("--kernel", "lanes|scalar", "scalar is the same source with one lane",
              choice_into(o.kernel, kernel_names()));
  line.option("--schedule", "native|device", "device runs a GPU's teams and tiles on a CPU",
              choice_into(o.schedule, schedule_names()));
  line.option("--precision", "single|double", "Problems: single; files: their own",
              choice_into(s.precision, {"single", "double"}));
  line.option("--threads", "P", "Host threads (OMP_NUM_THREADS, else all)",
              whole_into(s.threads, 1, most_threads()));
  line.option("--repeat", "K", "Timed solves (problems: 3; files: 1)", whole_into(s.repeat, 1));
  line.option("--warmup", "K", "Untimed solves before them (1 if there are repeats)",
              whole_into(s.warmup, 0));
}

Arguments given_among(CommandLine const& line, Arguments names)
{
  names.erase(std::remove_if(names.begin(), names.end(),
                             [&](auto const& name) { return !line.given(name); }),
              names.end());
  return names;
}

void refuse_misfits(CommandLine const& line, Settings const& s)
{
  auto const refuse = [&](bool misfit, Arguments const& names, char const* reason) {
    Arguments const given = given_among(line, names);
    require(!misfit || given.empty(), given.empty() ? "" : given.front(), reason);
  };
  bool const profile = !s.profile.empty();
  bool const problem = s.generated() && !profile;
  refuse(!s.generated(), {"--problem", "--n", "--particles", "--dim", "--seed", "--profile"},
         " describes a generated problem; give either it or --input");
  refuse(s.generated(), {"--dataset", "--particle-type", "--spacing", "--escape-mask", "--bins"},
         " describes a file; name one with --input");
  refuse(problem, {"--columns", "--quantity", "--ye"},
         " describes a file; name one with --input or --profile");
  refuse(profile, {"--problem", "--seed"}, " does not go with --profile");
  refuse(!profile, {"--radius"}, " goes with --profile");
  refuse(problem && s.problem < Problem::supernova, {"--energy", "--species", "--neutrino-opacity"},
         " needs a density, which the test problems lack");
  refuse(!problem && !line.given("--energy"), {"--species", "--neutrino-opacity", "--ye"},
         " goes with --energy");
  refuse(line.given("--energy"), {"--bins"},
         " does not go with --energy, which makes its own bins");
  refuse(line.given("--energy") && s.quantity != Quantity::density, {"--quantity"},
         " must be density with --energy");
  refuse(s.method >= Method::eikonal, {"--paths"}, " needs a method that has paths");
  refuse(s.decomposition == Decomposition::halo, {"--solver-ranks"},
         " goes with --decomposition gather");
}

std::vector<Index> cells_per_axis(std::vector<Index> n, int dim, ProblemEntry const& usual)
{
  if (n.size() <= 1) {
    n.assign(dim == 0 ? usual.dim : dim, n.empty() ? usual.n : Index{n.front()});
  }
  require(n.size() <= 3, "--n takes at most 3 numbers, not ", n.size());
  require(dim == 0 || dim == static_cast<int>(n.size()), "--n has ", n.size(),
          " numbers, but --dim is ", dim);
  return n;
}

void complete_problem(CommandLine const& line, Settings& s, int dim)
{
  ProblemEntry const& usual = entry(s.problem);
  s.particles = s.particles == 0 && s.n.empty() ? usual.particles : s.particles;
  require(usual.particles == 0 || s.particles == 0 || dim != 2, s.source(),
          " has particles in 3D only");
  refuse_options_for(s.particles != 0 ? Domain::grid : Domain::particles, s);
  s.n = cells_per_axis(s.n, dim, usual);
  s.options.f_dec = line.given("--f-dec") || !s.profile.empty() ? s.options.f_dec : usual.f_dec;
}

} // namespace

Settings parse_settings(Arguments const& arguments)
{
  Settings s;
  int dim = 0;
  NeutrinoRequest neutrinos;
  CommandLine line("run", "Computes the optical depth of a problem or a file, and verifies it.");
  add_field_options(line, s, dim);
  add_bin_options(line, s, neutrinos);
  add_solver_options(line, s);
  add_rank_options(line, s);
  line.group("Files");
  line.option("--output", "FILE.h5", "Write tau and kappa, and an XDMF file beside them",
              text_into(s.output));
  line.option("--json", "FILE|-", "Write the report as JSON", text_into(s.json));
  line.allow_deck();

  s.kokkos_arguments = line.parse(arguments);
  s.deck = line.deck();
  refuse_misfits(line, s);
  s.quantity_given = line.given("--quantity");
  if (line.given("--energy") || s.problem >= Problem::supernova) {
    s.neutrinos = neutrinos.bins();
    s.quantity = Quantity::density;
  }
  s.grid_options =
      given_among(line, {"--n", "--spacing", "--escape-layer", "--mirror", "--samples"});
  s.particle_options = given_among(
      line, {s.generated() ? "--particle-type" : "--columns", "--particle-type", "--leaf-size"});
  if (s.method > Method::shortest) {
    s.grid_options.push_back(concat("--method ", entry(s.method).name));
  }
  s.options.method =
      entry(s.method).rays ? moda::Method::moda : static_cast<moda::Method>(s.method);
  s.decomposition = line.given("--solver-ranks") ? Decomposition::gather : s.decomposition;
  if (s.generated()) {
    complete_problem(line, s, dim);
  }
  s.repeat = s.repeat != 0 ? s.repeat : s.generated() && s.profile.empty() ? 3 : 1;
  s.warmup = line.given("--warmup") ? s.warmup : s.repeat > 1 ? 1 : 0;
  moda::validate(s.options);
  return s;
}

bool Settings::needs_ye() const
{
  return std::any_of(neutrinos.begin(), neutrinos.end(),
                     [](Neutrinos const& bin) { return bin.species != Species::heavy; });
}

void refuse_options_for(Domain other, Settings const& s)
{
  Arguments const& given = other == Domain::grid ? s.grid_options : s.particle_options;
  require(given.empty(), given.empty() ? "" : given.front(),
          other == Domain::grid ? " is for grids, not for particles"
                                : " is for particles, not for a grid");
}

void choose_decomposition(Settings& s, Domain domain, bool under_mpi)
{
  bool const needs_all = domain == Domain::particles || entry(s.method).rays;
  require(!needs_all || s.decomposition != Decomposition::halo,
          "particles and rays need the whole field; use --decomposition gather");
  if (under_mpi && s.decomposition == Decomposition::automatic) {
    s.decomposition = needs_all ? Decomposition::gather : Decomposition::halo;
  }
  if (s.decomposition == Decomposition::halo && s.options.max_radius == 0) {
    s.options.max_radius = moda::mpi::usual_max_radius;
  }
}

NamedValues named_options(Settings const& s)
{
  moda::Options const& o = s.options;
  NamedValues values{{"scale", s.scale},
                     {"f_dec", o.f_dec},
                     {"cos_limit", o.cos_limit},
                     {"samples", Index{o.samples}},
                     {"max_radius", Index{o.max_radius}},
                     {"tau_boundary", o.tau_boundary},
                     {"leaf_size", Index{o.leaf_size}},
                     {"paper", Index{o.paper ? 1 : 0}},
                     {"kernel", kernel_names()[static_cast<int>(o.kernel)]},
                     {"schedule", schedule_names()[static_cast<int>(o.schedule)]},
                     {"repeat", Index{s.repeat}},
                     {"warmup", Index{s.warmup}}};
  values.emplace_back("paths", Index{s.paths});
  if (s.decomposition != Decomposition::automatic) {
    values.emplace_back("decomposition", decomposition_names()[static_cast<int>(s.decomposition)]);
    values.emplace_back("solver_ranks", Index{s.solver_ranks});
  }
  if (!s.neutrinos.empty()) {
    std::vector<double> energies;
    Arguments species;
    Arguments kinds;
    for (Neutrinos const& bin : s.neutrinos) {
      energies.push_back(bin.energy);
      species.push_back(species_names()[static_cast<int>(bin.species)]);
      kinds.push_back(opacity_names()[bin.effective ? 1 : 0]);
    }
    values.insert(values.end(), {{"energy", energies},
                                 {"species", join(species, ",")},
                                 {"neutrino_opacity", join(kinds, ",")},
                                 {"ye", s.ye ? concat(*s.ye) : s.ye_dataset}});
  }
  Arguments pairs;
  for (auto const& [key, name] : s.columns) {
    pairs.push_back(concat(key, '=', name));
  }
  if (!s.generated() || !s.profile.empty()) {
    values.emplace_back("quantity", quantity_names()[static_cast<int>(s.quantity)]);
    values.emplace_back("columns", join(pairs, ","));
  }
  if (!s.profile.empty()) {
    values.emplace_back("profile", s.profile);
    values.emplace_back("radius", s.radius);
  } else if (s.generated()) {
    values.emplace_back("seed", Index{s.seed});
  } else {
    values.emplace_back("input", s.input);
    values.emplace_back("dataset", s.dataset);
    values.emplace_back("escape_mask", s.escape_mask);
    values.emplace_back("particle_type", Index{s.particle_type.value_or(-1)});
  }
  return values;
}

} // namespace miniapp
