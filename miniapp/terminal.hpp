// Text for people.
#pragma once

#include <string>

namespace miniapp {

/// printf, into a string.
__attribute__((format(printf, 1, 2))) std::string formatted(char const* format, ...);

/// Such as "1.5 GiB".
std::string bytes_text(double bytes);

/// Replaces the line of progress on standard error, if that is a terminal. "" clears it.
void show_progress(std::string const& text);

void show_warning(std::string const& text);

/// Shows nothing for "".
void show_error(std::string const& text);

/// Ends progress, warnings and standard output, on the ranks that leave those to another.
void mute_terminal();

} // namespace miniapp
