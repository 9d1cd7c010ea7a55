// Text tables with one particle a row. Columns are found by their headings or their numbers.
#include <moda/io/formats/formats.hpp>

#include <moda/io/formats/columns.hpp>
#include <moda/support/files/signatures.hpp>
#include <moda/support/files/table.hpp>
#include <moda/support/files/text.hpp>
#include <moda/support/require.hpp>

#include <filesystem>

namespace moda::io::formats::text_table {
namespace {

using support::concat;
using support::require;
using support::Table;

/// The number of each key's column.
std::map<std::string, int> choose_columns(Table const& table, ColumnNames const& named)
{
  std::map<std::string, int> chosen;
  for (auto const& [key, name] : named) {
    require(key != "xyz", "a table needs --columns x=,y=,z= in place of xyz=");
    chosen[key] = table.column(name);
  }
  for (auto const& [key, names] : usual_names()) {
    if (key == "xyz" || chosen.count(key) != 0) {
      continue;
    }
    if (auto const column = table.first_named(names)) {
      chosen[key] = *column;
    }
  }
  return chosen;
}

Snapshot read_rows(std::string const& path, SnapshotRequest const& request)
{
  // The snapshot keeps the table, to find the line of a particle that turns out to be bad.
  auto const table = std::make_shared<Table const>(path);
  std::map<std::string, int> const chosen = choose_columns(*table, request.columns);
  require(chosen.count("x") != 0 && chosen.count("y") != 0, path,
          " has no heading that names the columns x and y; name them, as in --columns "
          "x=1,y=2,z=3,kappa=4. If it holds a radial profile, give it with --profile");
  require(!request.particle_type, path, " is a table, which has no particle types");
  require(!request.has_bins, path, " is a table, which has no axis of bins");

  std::vector<int> numbers;
  numbers.reserve(chosen.size());
  for (auto const& [key, number] : chosen) {
    numbers.push_back(number);
  }
  std::vector<std::vector<double>> values = table->read(numbers);

  Snapshot snapshot;
  auto next_values = values.begin();
  for (auto const& [key, number] : chosen) {
    snapshot.columns[key] = {concat("column ", number + 1, " of ", path), std::move(*next_values),
                             false, unit_named(table->unit_of(number))};
    ++next_values;
  }
  warn_of_unused_z(path, table->names(), request, snapshot);
  snapshot.place = [table](Index row) { return concat("line ", table->line_of(row)); };
  keep_all(snapshot);
  return snapshot;
}

/// Whether the file's extension promises HDF5, as in a.h5, or in a.hdf5.0 with the number of a
/// piece.
bool is_named_like_hdf5(std::filesystem::path path)
{
  if (support::to_number(path.extension().string())) {
    path = path.stem();
  }
  std::string const ending = support::lower_case(path.extension().string());
  return ending == ".h5" || ending == ".hdf" || ending == ".hdf5" || ending == ".he5" ||
         ending == ".h5part";
}

} // namespace

bool recognise(Source const& source) { return source.group == nullptr; }

Snapshot read(Source const& source)
{
  // A format that has a name says more than a complaint about the options, or about HDF5.
  support::refuse_known_format(source.path,
                               support::first_bytes(source.path, support::signature_bytes));
  require(source.request.dataset.empty(), source.path,
          " is not an HDF5 file; to read it as a table, give --columns in place of --dataset");
  try {
    return read_rows(source.path, source.request);
  } catch (InputError const& error) {
    // Such a file was hardly meant as a table, so a complaint about its rows alone would mislead.
    if (is_named_like_hdf5(source.path)) {
      throw InputError(concat(error.what(), " (it is not an HDF5 file)"));
    }
    throw;
  }
}

} // namespace moda::io::formats::text_table
