// Finds a variable among those of a file by the name that a user would give it.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace moda::io::formats {

/// The variables of one file. A name may be given without its padding, in any case, and without the
/// group or the thorn before it: "rho" finds "/Timestep_1/vars/rho" and "HYDROBASE::rho".
struct Variables {
  /// The file, for messages.
  std::string path;
  std::vector<std::string> names;

  /// The place of a variable among the names. Throws InputError if several fit equally well.
  std::optional<std::size_t> find(std::string const& wanted) const;

  /// The same for a variable that must be there.
  std::size_t named(std::string const& wanted) const;

  /// The variable that is wanted. If none is, this takes the only one that is no companion, or else
  /// the density.
  std::size_t choose(std::string const& wanted, std::vector<std::string> const& companions) const;
};

} // namespace moda::io::formats
