#pragma once

#include <optional>
#include <string>

#include "time/time.h"

namespace skewmon::internal {

// A host's listener for OTLP and events over HTTP.
struct ReceiverSettings {
  std::string address;  // empty when it is off
  // Paths, as the file gives them.
  std::string token_file;
  std::string certificate_file;
  std::string key_file;
  std::optional<Duration> silence;  // after which a service that has sent spans or logs counts as lost
};

}  // namespace skewmon::internal
