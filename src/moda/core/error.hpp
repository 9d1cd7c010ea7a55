#pragma once

#include <stdexcept>

namespace moda {

/// The caller's data or options cannot be used. The message names the cause.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A file could not be written. The message names it and the cause.
class OutputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace moda
