#pragma once

#include "trace/record_source.h"

namespace skewmon::internal {

// A record with text of its own.
class HeldRecord {
 public:
  HeldRecord() = default;
  explicit HeldRecord(const Record& record) { hold(record); }

  // Keeps the room that its text had.
  void hold(const Record& record) {
    record_ = record;
    text_.assign(record.key);
    if (!record.details.instance.empty()) text_.append(record.details.instance);
  }
  // Valid while this neither changes nor moves.
  [[nodiscard]] Record record() const {
    Record record = record_;
    record.key = {text_.data(), record_.key.size()};
    record.details.instance = std::string_view(text_).substr(record_.key.size());
    return record;
  }
  [[nodiscard]] Instant stamp() const { return record_.stamp; }
  [[nodiscard]] size_t line() const { return record_.line; }
  [[nodiscard]] HostId host() const { return record_.host; }
  [[nodiscard]] bool is_heartbeat() const { return record_.action == Record::kHeartbeat; }
  void delay(Duration by) { record_.stamp = record_.stamp + by; }

 private:
  Record record_;
  std::string text_;  // the key, then the instance
};

}  // namespace skewmon::internal
