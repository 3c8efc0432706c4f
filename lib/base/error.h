#pragma once

#include <stdexcept>
#include <string>

namespace skewmon::internal {

// A mistake in what the user supplied. The message is complete and fit to show.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Where a definition was written. Empty for one that a program built.
struct Source {
  std::string file;
  size_t line = 0;

  [[nodiscard]] std::string text() const { return line == 0 ? file : file + ":" + std::to_string(line); }
  [[nodiscard]] std::string locate(const std::string& message) const {
    return file.empty() ? message : text() + ": " + message;
  }
  [[noreturn]] void fail(const std::string& message) const { throw InputError(locate(message)); }
};

}  // namespace skewmon::internal
