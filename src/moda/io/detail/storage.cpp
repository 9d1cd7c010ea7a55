// Follows virtual datasets and external raw files in the way that HDF5 does when it reads them.
#include <moda/io/detail/storage.hpp>

#include <moda/support/require.hpp>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <filesystem>

namespace moda::io::detail {
namespace {

namespace fs = std::filesystem;
using support::concat;

/// A virtual dataset may be made of others. More levels than this mean that it refers to itself.
constexpr int most_levels = 16;

void inspect(Handle const& dataset, int level, Storage& storage);

void note_first(std::string& note, std::string const& text)
{
  if (note.empty()) {
    note = text;
  }
}

std::string file_of(Handle const& object)
{
  std::vector<char> name(PATH_MAX);
  H5Fget_name(*object, name.data(), name.size());
  return name.data();
}

std::string replaced(std::string text, std::string const& from, std::string const& to)
{
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// The folders in an environment variable, in which ${ORIGIN} is the folder of the `holder`.
std::vector<fs::path> prefixes(char const* variable, fs::path const& holder)
{
  char const* const value = std::getenv(variable);
  std::istringstream list(value != nullptr ? value : "");
  std::vector<fs::path> folders;
  for (std::string folder; std::getline(list, folder, ':');) {
    folders.emplace_back(replaced(folder, "${ORIGIN}", fs::absolute(holder).parent_path()));
  }
  return folders;
}

/// Opens the source of a virtual dataset in the `holder`, from the first of the places in which
/// HDF5 looks for it.
Handle open_source_file(fs::path name, fs::path const& holder)
{
  std::vector<fs::path> places;
  if (name == ".") {
    places.push_back(holder);
  } else if (name.is_absolute()) {
    places.push_back(name);
    name = name.filename();
  }
  for (fs::path const& folder : prefixes("HDF5_VDS_PREFIX", holder)) {
    places.push_back(folder / name);
  }
  std::error_code ignored;
  places.insert(places.end(), {holder.parent_path() / name, name,
                               fs::canonical(holder, ignored).parent_path() / name});
  for (fs::path const& place : places) {
    if (!fs::is_regular_file(place, ignored)) {
      continue;
    }
    if (Handle file(H5Fopen(place.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)); file) {
      return file;
    }
  }
  return Handle();
}

/// One piece of a virtual dataset.
struct Mapping {
  std::string file;
  std::string dataset;

  bool is_pattern() const { return with_number(0).text() != with_number(1).text(); }
  std::string text() const { return concat(dataset, " in ", file == "." ? "the same file" : file); }

  /// In both names, %b stands for the number of a block, and %% for a percent sign.
  Mapping with_number(int block) const
  {
    auto const filled = [&](std::string const& name) {
      std::string const percent(1, '\0');
      return replaced(replaced(replaced(name, "%%", percent), "%b", concat(block)), percent, "%");
    };
    return {filled(file), filled(dataset)};
  }

  Handle open(fs::path const& holder) const
  {
    return Handle(H5Dopen2(*open_source_file(file, holder), dataset.c_str(), H5P_DEFAULT));
  }
};

/// Whether a source is as large as the part of it that is mapped onto the `target` selection.
bool is_large_enough(Handle const& source, Handle const& wanted, Handle const& target)
{
  Handle const space(H5Dget_space(*source));
  hssize_t const values = H5Sget_select_npoints(*target);
  if (values <= 0) {
    return true; // An unlimited mapping takes whatever is there.
  }
  if (H5Sget_simple_extent_npoints(*space) < values) {
    return false;
  }
  if (H5Sget_select_type(*wanted) != H5S_SEL_HYPERSLABS) {
    return true;
  }
  std::vector<hsize_t> shape(H5S_MAX_RANK);
  std::vector<hsize_t> first(H5S_MAX_RANK);
  std::vector<hsize_t> last(H5S_MAX_RANK);
  int const axes = H5Sget_simple_extent_dims(*space, shape.data(), nullptr);
  H5Sget_select_bounds(*wanted, first.data(), last.data());
  return std::equal(last.begin(), last.begin() + axes, shape.begin(), std::less<>());
}

// A piece may be virtual itself, to a depth that most_levels bounds.
// NOLINTBEGIN(misc-no-recursion)

/// HDF5 ends a numbered series at the first piece that it lacks. That is a loss if more follow.
void inspect_series(Mapping const& pattern, fs::path const& holder, int level, Storage& storage)
{
  constexpr int longest_hole = 16;
  int block = 0;
  while (Handle const source = pattern.with_number(block).open(holder)) {
    inspect(source, level + 1, storage);
    ++block;
  }
  for (int later = block + 1; later <= block + longest_hole; ++later) {
    if (pattern.with_number(later).open(holder)) {
      note_first(storage.lost,
                 concat("its piece ", pattern.with_number(block).text(), " cannot be opened"));
    }
  }
}

void inspect_virtual(Handle const& dataset, Handle const& plist, int level, Storage& storage)
{
  fs::path const holder = file_of(dataset);
  std::size_t count = 0;
  H5Pget_virtual_count(*plist, &count);
  hssize_t unmapped = H5Sget_simple_extent_npoints(*Handle(H5Dget_space(*dataset)));
  std::vector<char> file(PATH_MAX);
  std::vector<char> name(PATH_MAX);
  for (std::size_t i = 0; i < count && storage.lost.empty(); ++i) {
    H5Pget_virtual_filename(*plist, i, file.data(), file.size());
    H5Pget_virtual_dsetname(*plist, i, name.data(), name.size());
    Mapping const given{file.data(), name.data()};
    Handle const target(H5Pget_virtual_vspace(*plist, i));
    // HDF5 cannot count the values of an unlimited selection, which is taken to cover the rest.
    hssize_t const values = H5Sget_select_npoints(*target);
    unmapped = values < 0 ? 0 : unmapped - values;
    if (values == 0) {
      continue;
    }
    if (given.is_pattern()) {
      inspect_series(given, holder, level, storage);
      continue;
    }
    Mapping const mapping = given.with_number(0);
    Handle const source = mapping.open(holder);
    if (!source) {
      storage.lost = concat("its piece ", mapping.text(), " cannot be opened");
    } else if (!is_large_enough(source, Handle(H5Pget_virtual_srcspace(*plist, i)), target)) {
      storage.lost = concat("its piece ", mapping.text(), " is smaller than it should be");
    } else {
      inspect(source, level + 1, storage);
    }
  }
  if (unmapped > 0) {
    note_first(storage.gap, concat("no piece covers ", unmapped, " of its values"));
  }
}

/// Such a dataset keeps its bytes in a list of plain files.
void inspect_raw_files(Handle const& dataset, Handle const& plist, Storage& storage)
{
  std::vector<fs::path> folders = prefixes("HDF5_EXTFILE_PREFIX", file_of(dataset));
  folders.emplace_back();
  hsize_t left = H5Sget_simple_extent_npoints(*Handle(H5Dget_space(*dataset))) *
                 H5Tget_size(*Handle(H5Dget_type(*dataset)));
  std::vector<char> name(PATH_MAX);
  for (int i = 0; i < H5Pget_external_count(*plist) && left > 0; ++i) {
#if H5_VERSION_GE(2, 0, 0)
    HDoff_t offset = 0;
#else
    off_t offset = 0;
#endif
    hsize_t bytes = 0;
    H5Pget_external(*plist, i, name.size() - 1, name.data(), &offset, &bytes);
    bytes = std::min(bytes, left);
    left -= bytes;

    fs::path const path = folders.front() / name.data();
    storage.files.push_back(path);
    std::error_code missing;
    if (std::uintmax_t const size = fs::file_size(path, missing);
        missing || size < offset + bytes) {
      note_first(storage.lost, concat("its raw file ", path.string(), " is missing or too short"));
    }
  }
}

/// HDF5 stores a chunk once anything has been written to it.
void inspect_chunks([[maybe_unused]] Handle const& dataset, [[maybe_unused]] Handle const& plist,
                    [[maybe_unused]] Storage& storage)
{
#if H5_VERSION_GE(1, 10, 5)
  Handle const space(H5Dget_space(*dataset));
  std::vector<hsize_t> shape(H5S_MAX_RANK);
  std::vector<hsize_t> chunk(H5S_MAX_RANK);
  int const axes = H5Sget_simple_extent_dims(*space, shape.data(), nullptr);
  H5Pget_chunk(*plist, axes, chunk.data());
  hsize_t all = 1;
  for (int axis = 0; axis < axes; ++axis) {
    all *= (shape[axis] + chunk[axis] - 1) / chunk[axis];
  }
  hsize_t stored = 0;
  if (H5Dget_num_chunks(*dataset, *space, &stored) >= 0 && stored < all) {
    note_first(storage.gap, concat(all - stored, " of ", all, " chunks were never written"));
  }
#endif
}

void inspect(Handle const& dataset, int level, Storage& storage)
{
  if (level > most_levels) {
    note_first(storage.lost, "its pieces refer to one another in a circle");
    return;
  }
  if (std::string const file = file_of(dataset);
      std::count(storage.files.begin(), storage.files.end(), file) == 0) {
    storage.files.push_back(file);
  }
  Handle const plist(H5Dget_create_plist(*dataset));
  H5D_layout_t const layout = H5Pget_layout(*plist);
  if (layout == H5D_VIRTUAL) {
    inspect_virtual(dataset, plist, level, storage);
  } else if (layout == H5D_CHUNKED) {
    inspect_chunks(dataset, plist, storage);
  } else if (H5Pget_external_count(*plist) > 0) {
    inspect_raw_files(dataset, plist, storage);
  } else if (H5Dget_storage_size(*dataset) == 0 &&
             H5Sget_simple_extent_npoints(*Handle(H5Dget_space(*dataset))) > 0) {
    note_first(storage.gap, "its values were never written");
  }
}

// NOLINTEND(misc-no-recursion)

} // namespace

Storage inspect_storage(Handle const& dataset)
{
  Quiet const quiet;
  Storage storage;
  if (dataset) {
    inspect(dataset, 0, storage);
  }
  return storage;
}

} // namespace moda::io::detail
