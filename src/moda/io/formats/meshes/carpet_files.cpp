// Carpet names a file after its variable or group, its axes and the process that wrote it, as
// rho.xyz.file_3.h5. A file holds the iterations of a run one beside the other.
#include <moda/io/formats/meshes/carpet_files.hpp>

#include <moda/io/formats/grids/carpet.hpp>
#include <moda/io/formats/grids/variables.hpp>
#include <moda/support/files/text.hpp>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <set>

namespace moda::io::formats::carpet {
namespace {

namespace fs = std::filesystem;

/// The keys of a name, from the blank before the first.
std::string keys_in(std::string const& name)
{
  return name.substr(std::min(name.find(' '), name.size()));
}

/// What follows the variable or the group in the name of a file, from its first dot on.
std::string ending_of(fs::path const& path)
{
  std::string const name = path.filename();
  return name.substr(std::min(name.find('.'), name.size()));
}

/// A file's path, split around the number of its process.
struct ProcessName {
  std::string before;
  int number = -1;
  std::string after;

  std::string with(int other) const { return concat(before, other, after); }
};

std::optional<ProcessName> split_at_process(std::string const& path)
{
  std::string const mark = ".file_";
  std::size_t const at = path.rfind(mark);
  if (at == std::string::npos || path.find('/', at) != std::string::npos) {
    return std::nullopt;
  }
  ProcessName name;
  name.before = path.substr(0, at + mark.size());
  name.after =
      std::from_chars(path.c_str() + name.before.size(), path.c_str() + path.size(), name.number)
          .ptr;
  if (name.number < 0 || name.with(name.number) != path) {
    return std::nullopt;
  }
  return name;
}

std::vector<fs::path> files_beside(fs::path const& path)
{
  fs::path const folder = path.parent_path();
  std::vector<fs::path> files;
  std::error_code unreadable;
  for (fs::directory_entry const& entry :
       fs::directory_iterator(folder.empty() ? "." : folder, unreadable)) {
    files.push_back(folder / entry.path().filename());
  }
  std::sort(files.begin(), files.end());
  return files;
}

/// For a file that does not tell how many there are, the highest number in its folder does.
double count_siblings(std::string const& path, ProcessName const& own)
{
  double count = own.number + 1.0;
  for (fs::path const& other : files_beside(path)) {
    std::optional<ProcessName> const name = split_at_process(other);
    if (name && fs::path(name->with(own.number)) == path) {
      count = std::max(count, name->number + 1.0);
    }
  }
  return count;
}

std::vector<std::string> files_of_snapshot(GridFile const& source,
                                           std::vector<std::string>& warnings)
{
  std::optional<double> const stated = source.metadata.number(run_group, "nioprocs");
  std::optional<ProcessName> const name = split_at_process(source.path());
  if (!name) {
    if (stated > 1.0) {
      warnings.push_back(concat(source.path(), " was written as one of ", stated.value_or(0),
                                " files, and is read alone; the others are found if all have ",
                                "names like rho.file_0.h5"));
    }
    return {source.path()};
  }
  double const count = stated ? *stated : count_siblings(source.path(), *name);
  if (!(name->number < count)) {
    return {source.path()};
  }
  std::vector<std::string> files;
  for (int number = 0; number < count; ++number) {
    files.push_back(name->with(number));
    require(fs::exists(files.back()), source.path(), " is one of ", count,
            " files of a snapshot, but ", files.back(), " is missing; put it beside the others");
  }
  return files;
}

/// The name of a component, and the file that holds it.
struct Entry {
  std::string name, file;
};

void add_entries(InputFile const& file, std::vector<Entry>& entries)
{
  for (std::string const& name : detail::Metadata(file).members("")) {
    if (is_component(name)) {
      entries.push_back({name, file.path()});
    }
  }
}

Variables variables_among(std::string const& path, std::vector<Entry> const& entries)
{
  std::set<std::string> names;
  for (Entry const& entry : entries) {
    names.insert(variable_in(entry.name));
  }
  return {path, {names.begin(), names.end()}};
}

template <class Condition>
void keep_if(std::vector<Entry>& entries, Condition const& is_kept)
{
  entries.erase(std::remove_if(entries.begin(), entries.end(), std::not_fn(is_kept)),
                entries.end());
}

/// A key of the names that must have one value throughout a mesh.
struct Key {
  char const* text;
  char const* meaning;
  /// Whether its lowest value is meant unless the user says otherwise.
  bool has_default;
};

constexpr Key fixed_keys[] = {{" it=", "iterations", false},
                              {" tl=", "time levels", true},
                              {" ml=", "multigrid levels", true},
                              {" m=", "patches", false}};

std::string text_of(std::set<double> const& values)
{
  std::vector<std::string> texts;
  for (double const value : values) {
    std::ostringstream text;
    text.precision(15);
    text << value;
    texts.push_back(text.str());
  }
  constexpr std::size_t most = 10;
  if (texts.size() > most) {
    texts.erase(texts.begin() + most - 2, texts.end() - 1);
    texts.insert(texts.end() - 1, "...");
  }
  return support::join(texts);
}

void keep_one_value(GridFile const& source, Key const& key, std::vector<Entry>& entries)
{
  auto const value_in = [&](Entry const& entry) {
    return number_in(entry.name, key.text).value_or(0);
  };
  std::set<double> values;
  for (Entry const& entry : entries) {
    values.insert(value_in(entry));
  }
  std::string const variable = variable_in(entries.front().name);
  std::string const offer =
      concat(variable, " in ", source.path(), " has the ", key.meaning, ' ', text_of(values));
  std::optional<double> const wanted = number_in(source.request.dataset, key.text);
  require(wanted || key.has_default || values.size() == 1, offer,
          "; choose one, as in --dataset \"", variable, key.text, text_of({*values.rbegin()}), '"');
  double const chosen = wanted.value_or(*values.begin());
  require(values.count(chosen) != 0, offer, ", but not ", text_of({chosen}));
  keep_if(entries, [&](Entry const& entry) { return value_in(entry) == chosen; });
}

/// A word that is no key would be ignored, and another iteration might be solved.
void require_known_keys(std::string const& request)
{
  std::istringstream words(keys_in(request));
  for (std::string word; words >> word;) {
    auto const is_its_key = [&](Key const& key) {
      return (' ' + word).rfind(key.text, 0) == 0 && number_in(' ' + word, key.text);
    };
    require(std::any_of(std::begin(fixed_keys), std::end(fixed_keys), is_its_key), '"', word,
            "\" in \"", request, "\" is none of it=N, tl=N, ml=N and m=N");
  }
}

/// Where a companion lies: its variable, and the start of the names of its files.
struct Home {
  std::string variable;
  /// It is empty for the files of the components themselves.
  std::string stem;
};

std::optional<std::string> variable_named(InputFile const& file, std::string const& name)
{
  std::vector<Entry> entries;
  add_entries(file, entries);
  Variables const variables = variables_among(file.path(), entries);
  if (std::optional<std::size_t> const place = variables.find(name)) {
    return variables.names[*place];
  }
  return std::nullopt;
}

std::optional<InputFile> open_if_sound(std::string const& path)
{
  try {
    return InputFile(path);
  } catch (InputError const&) {
    return std::nullopt;
  }
}

Home home_of(InputFile const& file, std::string const& name)
{
  if (std::optional<std::string> const variable = variable_named(file, name)) {
    return {*variable, ""};
  }
  std::string const ending = ending_of(file.path());
  for (fs::path const& path : files_beside(file.path())) {
    if (ending_of(path) != ending) {
      continue;
    }
    // A damaged file of some other variable is no reason to give up.
    std::optional<InputFile> const other = open_if_sound(path);
    if (std::optional<std::string> const variable =
            other ? variable_named(*other, name) : std::nullopt) {
      std::string const whole = path;
      return {*variable, whole.substr(0, whole.size() - ending.size())};
    }
  }
  throw InputError(concat("there is no variable named \"", name, "\" in ", file.path(),
                          ", nor in any file beside it that ends in ", ending));
}

} // namespace

bool is_component(std::string const& name)
{
  return number_in(name, " it=") && number_in(name, " rl=");
}

std::string variable_in(std::string const& name)
{
  return std::string(support::without_leading(name.substr(0, name.find(' ')), "/"));
}

std::string variable_and_iteration(std::string const& name)
{
  return variable_in(name) + " it=" + text_of({number_in(name, " it=").value_or(0)});
}

std::string axes_in_name(std::string const& path)
{
  for (char const* const axes : {"xyz", "xy", "xz", "yz", "x", "y", "z"}) {
    if (ending_of(path).find(concat('.', axes, '.')) != std::string::npos) {
      return axes;
    }
  }
  return "";
}

std::vector<StoredArray> find_components(GridFile const& source, std::vector<std::string>& warnings)
{
  std::string const& request = source.request.dataset;
  require_known_keys(request);
  OpenFiles files(source.file);
  std::vector<Entry> entries;
  for (std::string const& path : files_of_snapshot(source, warnings)) {
    add_entries(files.at(path), entries);
  }

  Variables const variables = variables_among(source.path(), entries);
  std::vector<std::string> companions;
  for (std::string const& name : source.request.companions) {
    companions.push_back(variable_in(name));
  }
  std::string const variable = variables.names[variables.choose(variable_in(request), companions)];
  keep_if(entries, [&](Entry const& entry) { return variable_in(entry.name) == variable; });
  for (Key const& key : fixed_keys) {
    keep_one_value(source, key, entries);
  }

  std::map<std::pair<double, double>, StoredArray> sorted;
  for (Entry const& entry : entries) {
    std::pair const numbers(number_in(entry.name, " rl=").value_or(0),
                            number_in(entry.name, " c=").value_or(0));
    auto const [place, is_new] =
        sorted.insert({numbers, {entry.file, files.at(entry.file).dataset(entry.name)}});
    require(is_new, '"', entry.name, "\" is both in ", place->second.file, " and in ", entry.file,
            ", so they are not parts of one snapshot");
  }
  std::vector<StoredArray> components;
  components.reserve(sorted.size());
  for (auto const& numbered : sorted) {
    components.push_back(numbered.second);
  }
  return components;
}

std::vector<StoredArray> find_companion(InputFile const& file,
                                        std::vector<StoredArray> const& components,
                                        std::string const& name)
{
  StoredArray const& first = components.front();
  std::optional<double> const iteration = number_in(name, " it=");
  require(!iteration || iteration == number_in(first.dataset.path, " it="), '"', name,
          "\" is of another iteration than \"", first.dataset.path, '"');
  OpenFiles own_files(file);
  OpenFiles its_files(file);
  Home const home = home_of(own_files.at(first.file), variable_in(name));

  std::vector<StoredArray> arrays(components.size());
  for (std::size_t const i : by_file(components)) {
    StoredArray const& own = components[i];
    std::string const path = home.stem.empty() ? own.file : home.stem + ending_of(own.file);
    InputFile const its_file = its_files.at(path);
    Dataset const dataset = its_file.dataset(home.variable + keys_in(own.dataset.path));
    bool const is_alike = dataset.shape == own.dataset.shape &&
                          its_file.attribute(dataset.path, "origin") ==
                              own_files.at(own.file).attribute(own.dataset.path, "origin");
    require(is_alike, '"', dataset.path, "\" in ", path, " has another shape or origin than \"",
            own.dataset.path, "\" in ", own.file);
    arrays[i] = {path, dataset};
  }
  return arrays;
}

} // namespace moda::io::formats::carpet
