// What the parameters of a run, which Carpet copies into its files, say about the mesh.
#pragma once

#include <moda/io/detail/metadata.hpp>

#include <map>

namespace moda::io::formats::carpet {

/// A file usually lists only the parameters that were set. `axis` is 'x', 'y' or 'z'.
class Parameters {
public:
  explicit Parameters(detail::Metadata const& metadata);

  /// Whether the run had a reflection at the coordinate 0.
  bool reflects(char axis) const;
  /// The coordinate of a reflection at the high end, if the run had one.
  std::optional<double> high_reflection(char axis) const;
  /// Whether the run had a symmetry under half or quarter turns.
  bool rotates() const;
  /// Whether the run asked for output without the ghost points between components.
  bool omits_ghost_points() const;

private:
  std::string value(std::string const& name, std::string const& fallback) const;
  bool is_on(std::string const& name, bool fallback = false) const;

  /// Names and values are in lower case, since Cactus ignores it.
  std::map<std::string, std::string> values_;
};

} // namespace moda::io::formats::carpet
