// A file in which a grid is looked for. The readers of all formats of grids start from it.
#pragma once

#include <moda/io/detail/metadata.hpp>
#include <moda/io/stored_grid.hpp>
#include <moda/support/require.hpp>
#include <moda/support/shape.hpp>

namespace moda::io::formats {

using support::concat;
using support::require;
using support::squeezed;
using support::tuple_text;

struct GridFile {
  /// Tells the datasets that hold values on the grid from those that describe it.
  using IsField = std::function<bool(Dataset const&)>;

  GridFile(InputFile const& input, GridRequest wanted)
      : file(input), metadata(input), datasets(input.datasets()), request(std::move(wanted))
  {
  }

  InputFile file;
  detail::Metadata metadata;
  std::vector<Dataset> datasets;
  GridRequest request;
  /// The readers of meshes set this, to learn what else speaks against a grid.
  bool takes_uneven_cells = false;

  std::string const& path() const { return file.path(); }

  /// A grid that so far has only its dataset: the one that was named, or else the only one that
  /// could be meant. Without `is_field`, any may be.
  StoredGrid choose(IsField const& is_field = nullptr) const;

  /// The shape of one bin.
  std::vector<Index> shape_of(Dataset const& dataset) const;

  /// The attribute `spacing` of the dataset or of the root group, by which a user has the last
  /// word.
  std::vector<double> given_spacing(Dataset const& dataset) const;

  /// Whether the request names a dataset, and that is not one which the format itself writes.
  bool names_other_than(IsField const& is_own) const
  {
    return !request.dataset.empty() && metadata.has(request.dataset) &&
           !is_own(file.dataset(request.dataset));
  }

  /// Names a dataset and its file, for messages.
  std::string name_of(Dataset const& dataset) const { return dataset.path + " in " + path(); }

  /// Reads all values of a small dataset, or of a part of any.
  std::vector<double> values(Dataset const& dataset) const;
  std::vector<double> values(Dataset const& dataset, Part const& part) const;

  /// Throws InputError if some values of a dataset of coordinates were never written.
  void require_complete(Dataset const& dataset) const;

  /// Notes why the cells seem uneven, unless they may be so, or the grid has another objection.
  void object_to_uneven(StoredGrid& grid, std::string const& why) const;

  /// Throws InputError, which says that the file is `what` and how to get a uniform grid from it.
  [[noreturn]] void refuse_mesh(std::string const& what) const;
  /// The same for a mesh that find_mesh reads.
  [[noreturn]] void refer_to_find_mesh(std::string const& what) const;
};

/// Most codes list x, y and z, which is the reverse of the order of their datasets' axes. Those
/// that always list three have more values than a dataset has `axes`.
std::vector<double> reversed(std::vector<double> values, std::size_t axes = 3);

/// The distance between coordinates that are evenly spaced, as far as single precision can tell.
/// Returns nothing if they are not.
std::optional<double> even_spacing(std::vector<double> const& coordinates);

} // namespace moda::io::formats
