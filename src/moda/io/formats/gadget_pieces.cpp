// The pieces are named NAME.0.hdf5, NAME.1.hdf5 and so on, and each header tells how many there
// are. A piece that has no particles of a type may lack that group, or have empty datasets in it.
#include <moda/io/formats/gadget_pieces.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/support/require.hpp>

#include <algorithm>
#include <charconv>
#include <filesystem>

namespace moda::io::formats::gadget {
namespace {

using detail::Metadata;
using support::concat;
using support::require;

double count_files(InputFile const& file)
{
  return Metadata(file).number("/Header", "NumFilesPerSnapshot").value_or(1);
}

/// A file's path, split around the number of its piece.
struct NumberedName {
  std::string before, after;
};

std::optional<NumberedName> split_at_number(std::filesystem::path const& path, double files)
{
  std::string const number = path.stem().extension().string(); // It starts with its dot.
  int piece = -1;
  if (!number.empty()) {
    std::from_chars(number.data() + 1, number.data() + number.size(), piece);
  }
  if (piece < 0 || piece >= files || number != concat('.', piece)) {
    return std::nullopt;
  }
  return NumberedName{(path.parent_path() / path.stem().stem()).string() + '.',
                      path.extension().string()};
}

bool has_type(InputFile const& file, int type)
{
  std::vector<Dataset> const datasets = file.datasets();
  return std::any_of(datasets.begin(), datasets.end(), [&](Dataset const& dataset) {
    return type_in(dataset.path) == type && !dataset.shape.empty() && dataset.shape.front() > 0;
  });
}

int type_meant_by(SnapshotRequest const& request)
{
  std::vector<std::string> names{request.dataset};
  for (auto const& [key, name] : request.columns) {
    names.push_back(name);
  }
  for (std::string const& name : names) {
    if (auto const type = type_in(name)) {
      return *type;
    }
  }
  return request.particle_type.value_or(0);
}

} // namespace

std::optional<int> type_in(std::string const& path)
{
  constexpr std::string_view prefix = "PartType";
  std::size_t const start = path.find_first_not_of('/');
  if (start == std::string::npos || path.compare(start, prefix.size(), prefix) != 0) {
    return std::nullopt;
  }
  int type = -1;
  std::from_chars(path.data() + start + prefix.size(), path.data() + path.size(), type);
  if (type < 0) {
    return std::nullopt;
  }
  return type;
}

std::vector<std::string> files_of_snapshot(InputFile const& file)
{
  double const count = count_files(file);
  std::optional<NumberedName> const name = split_at_number(file.path(), count);
  if (count <= 1 || !name) {
    return {file.path()};
  }
  std::vector<std::string> files;
  for (int piece = 0; piece < count; ++piece) {
    std::string const path = concat(name->before, piece, name->after);
    require(std::filesystem::exists(path), file.path(), " is one of ", count,
            " files of a snapshot, but ", path,
            " is missing; put it beside the others, or to "
            "solve one piece alone, give that a name without its number");
    require(InputFile(path).attribute("/Header", "Time") == file.attribute("/Header", "Time"), path,
            " has another Time than ", file.path(), ", so they are not parts of one snapshot");
    files.push_back(path);
  }
  return files;
}

std::vector<std::string> files_with_type(std::vector<std::string> const& files, int type)
{
  std::vector<std::string> found;
  for (std::string const& path : files) {
    if (has_type(InputFile(path), type)) {
      found.push_back(path);
    }
  }
  return found;
}

std::string piece_with_particles(std::string const& path, SnapshotRequest const& request)
{
  InputFile const file(path);
  int const type = type_meant_by(request);
  if (count_files(file) <= 1 || has_type(file, type)) {
    return path;
  }
  std::vector<std::string> const others = files_with_type(files_of_snapshot(file), type);
  return others.empty() ? path : others.front();
}

void check_count(InputFile const& file, int type, Snapshot& snapshot)
{
  double const files = count_files(file);
  if (files > 1 && !split_at_number(file.path(), files)) {
    snapshot.warnings.push_back(concat(file.path(), " is one of ", files,
                                       " files of a snapshot, and the others are not ",
                                       "read; they are found if all have names like snap.0.hdf5"));
    return;
  }
  // Older codes keep the upper 32 bits of each total in an attribute of its own.
  auto const of_type = [&](char const* name) {
    std::vector<double> const counts = file.attribute("/Header", name);
    return static_cast<std::size_t>(type) < counts.size() ? counts[type] : 0;
  };
  double const stated = of_type("NumPart_Total") + 0x1p32 * of_type("NumPart_Total_HighWord");
  if (stated > static_cast<double>(snapshot.size())) {
    snapshot.warnings.push_back(concat("the header of ", file.path(), " counts ",
                                       static_cast<Index>(stated), " particles of type ", type,
                                       ", but there are only ", snapshot.size(),
                                       "; the depth lacks the matter of the others"));
  }
}

} // namespace moda::io::formats::gadget
