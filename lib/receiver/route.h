// What a request is, by its head, and whether its body is worth reading.
#pragma once

#include <optional>

#include "receiver/http_messages.h"

namespace skewmon::internal {

struct HttpRoute {
  enum class Signal : uint8_t { kNone, kTraces, kLogs, kEvents };

  Signal signal = Signal::kNone;
  bool is_protobuf = false;
  bool is_compressed = false;

  static HttpRoute of(const RequestHead& head);
};

struct HttpRefusal {
  unsigned status = 400;
  std::string reason;
  // It came from a sender of ours, which will not try again, so its events are lost.
  bool loses_events = false;
};

// `token` is empty when none is needed.
std::optional<HttpRefusal> screen(const RequestHead& head, const std::string& token);
HttpRefusal body_too_large();

}  // namespace skewmon::internal
