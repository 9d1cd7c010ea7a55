#include "terminal.hpp"

#include <cstdarg>
#include <cstdio>
#include <iostream>

#include <unistd.h>

namespace miniapp {

namespace {
bool muted = false;
} // namespace

std::string formatted(char const* format, ...)
{
  std::va_list values;
  va_start(values, format);
  std::string text(std::vsnprintf(nullptr, 0, format, values), ' ');
  va_end(values);
  va_start(values, format);
  std::vsnprintf(text.data(), text.size() + 1, format, values);
  va_end(values);
  return text;
}

std::string bytes_text(double bytes)
{
  for (char const* const unit : {"KiB", "MiB", "GiB", "TiB"}) {
    bytes /= 1024;
    if (bytes < 1000) {
      return formatted("%.3g %s", bytes, unit);
    }
  }
  return formatted("%.3g PiB", bytes / 1024);
}

void show_progress(std::string const& text)
{
  if (!muted && isatty(STDERR_FILENO) != 0) {
    std::cerr << "\r\033[K" << text << std::flush;
  }
}

void show_warning(std::string const& text)
{
  show_progress("");
  std::cerr << (muted ? "" : "moda: warning: " + text + '\n');
}

void show_error(std::string const& text)
{
  show_progress("");
  std::cerr << (text.empty() ? "" : "moda: error: " + text + '\n');
}

void mute_terminal()
{
  muted = true;
  [[maybe_unused]] auto* const nowhere = std::freopen("/dev/null", "w", stdout);
}

} // namespace miniapp
