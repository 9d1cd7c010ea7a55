#include "destinations.hpp"

#include "terminal.hpp"
#include "world.hpp"

#include <moda/io/detail/staged_file.hpp>

#include <iostream>

namespace miniapp {

namespace io = moda::io;

void require_safe_outputs(std::vector<std::string> const& outputs, std::vector<std::string> inputs)
{
  if (World::all().rank() != 0) {
    return; // the first rank makes the files
  }
  for (auto const& output : outputs) {
    if (output.empty() || output == "-") {
      continue;
    }
    for (auto const& other : inputs) {
      require(other.empty() || !io::detail::same_file(output, other), "writing ", output,
              " would overwrite ", other, ", which this command also uses; choose another name");
    }
    io::detail::require_writable(output);
    inputs.push_back(output);
  }
}

void publish(std::string const& path, std::string const& data, std::string const& text)
{
  show_progress("");
  std::cout << (path == "-" ? data : text) << std::flush;
  if (!path.empty() && path != "-") {
    io::detail::write_text(path, data);
  }
}

} // namespace miniapp
