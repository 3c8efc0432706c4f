#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#define SKEWMON_API __attribute__((visibility("default")))

namespace skewmon {

using Time = std::chrono::time_point<std::chrono::system_clock, std::chrono::nanoseconds>;

enum class VerdictKind { kPossiblyTrue = 1, kPossiblyFalse, kTrue, kFalse, kInconclusive };

// As the command line prints it: "possibly_true", "false" and so on.
inline const char* to_string(VerdictKind kind) {
  switch (kind) {
    case VerdictKind::kPossiblyTrue:
      return "possibly_true";
    case VerdictKind::kPossiblyFalse:
      return "possibly_false";
    case VerdictKind::kTrue:
      return "true";
    case VerdictKind::kFalse:
      return "false";
    case VerdictKind::kInconclusive:
      return "inconclusive";
  }
  return "unknown";
}

// A reason to trust a verdict less.
struct Caveat {
  std::string kind;  // "down", "clock", "approximate" and so on
  std::string host;  // empty unless it is about one
  std::string message;
};

struct Verdict {
  std::string property;
  std::string key;  // empty unless the property is per key
  VerdictKind kind = VerdictKind::kInconclusive;
  Time at;
  std::string reason;  // empty for true and possibly_true
  std::vector<Caveat> caveats;
};

// Something that an operator should know, and that is not a verdict.
struct Notice {
  std::string kind;
  std::string host;
  std::string message;
  std::string property;
  std::optional<Time> from;  // with the next, the interval that it concerns
  std::optional<Time> to;
};

}  // namespace skewmon
