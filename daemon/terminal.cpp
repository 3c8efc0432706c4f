#include "terminal.h"

#include <unistd.h>

#include <cstdlib>
#include <stdexcept>
#include <tuple>

#include "base/file.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

[[noreturn]] void lose_output() {
  throw std::runtime_error("cannot write to standard output: " + last_os_error());
}

}  // namespace

bool uses_colour(FILE* stream) {
  const char* refusal = secure_getenv("NO_COLOR");
  const char* terminal = secure_getenv("TERM");
  return isatty(fileno(stream)) == 1 && (refusal == nullptr || *refusal == 0) &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) lose_output();
}

void flush_output() {
  if (std::fflush(stdout) != 0) lose_output();
}

void tell(std::string_view line) {
  const std::string whole = std::string(line) + "\n";
  std::ignore = std::fwrite(whole.data(), 1, whole.size(), stderr);
}

void warn(std::string_view message) { tell("warning: " + printable(message)); }

}  // namespace skewmon::internal
