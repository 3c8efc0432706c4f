// A rule that turns spans into events.
#pragma once

#include <optional>

#include "base/error.h"
#include "cluster/hosts.h"
#include "input/condition.h"

namespace skewmon::internal {

// These two are in the order of OpenTelemetry's numbers.
inline const std::vector<std::string>& span_kinds() {
  static const std::vector<std::string> kNames{"unspecified", "internal", "server",
                                               "client",      "producer", "consumer"};
  return kNames;
}
inline const std::vector<std::string>& span_statuses() {
  static const std::vector<std::string> kNames{"unset", "ok", "error"};
  return kNames;
}

struct SpanRule {
  enum class Key : uint8_t { kTraceId, kSpanId, kParentId, kAttribute };

  // A span matches when it has one value of each list that is not empty, and meets every condition.
  std::vector<std::string> services;
  std::vector<std::string> names;
  std::vector<int> kinds;
  std::vector<int> statuses;
  std::vector<Condition> where;

  std::optional<ActionId> start;
  std::optional<ActionId> end;
  std::vector<std::pair<std::string, ActionId>> events;  // by the name of a span event
  HostId host = 0;                                       // of all those actions
  Key key = Key::kTraceId;
  std::string key_attribute;
  Source source;
};

}  // namespace skewmon::internal
