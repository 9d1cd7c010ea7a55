// What an HDF5 file says about its datasets: attributes, groups, links and dimension scales.
#pragma once

#include <moda/io/detail/handle.hpp>
#include <moda/io/input_file.hpp>

#include <optional>

namespace moda::io::detail {

/// Whatever is asked for and is not there comes back empty. A NumPy file has no metadata, so that
/// holds for every question about one.
class Metadata {
public:
  explicit Metadata(InputFile const& file) : path_(file.path()), file_(file.file_) {}

  /// Opens a group or a dataset.
  Handle open(std::string const& object) const;
  bool has(std::string const& object) const { return static_cast<bool>(open(object)); }
  /// The names of the links in a group, in alphabetical order.
  std::vector<std::string> members(std::string const& group) const;
  /// Whether two paths lead to one object, as an alias and its target do.
  bool is_same(std::string const& a, std::string const& b) const;

  bool has_attribute(std::string const& object, std::string const& name) const;
  std::vector<double> numbers(std::string const& object, std::string const& name) const;
  /// The first of those numbers.
  std::optional<double> number(std::string const& object, std::string const& name) const;
  /// The strings in an attribute, without the blanks with which Fortran pads them.
  std::vector<std::string> texts(std::string const& object, std::string const& name) const;
  /// The first of those strings.
  std::string text(std::string const& object, std::string const& name) const;

  /// Looks a name up in a dataset of records with the string members `name` and `value`.
  std::string text_in_table(std::string const& table, std::string const& name) const;
  /// The same for a table whose values are numbers.
  std::optional<double> number_in_table(std::string const& table, std::string const& name) const;

  /// The text in a dataset that is one string of fixed length, or a list of characters.
  std::string text_in_dataset(std::string const& dataset) const;

  /// For each axis of a dataset, the path of the dimension scale that is attached to it, or "".
  std::vector<std::string> dimension_scales(std::string const& dataset) const;

  /// A phrase for each link that leads nowhere, which names it and its target.
  std::vector<std::string> broken_links() const;

private:
  std::string path_;
  std::shared_ptr<Handle> file_;
};

} // namespace moda::io::detail
