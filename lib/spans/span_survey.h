// What a trace export holds: its operations, and the calls between them.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>
#include <set>

#include "spans/attributes.h"
#include "spans/export_reader.h"
#include "time/time.h"

namespace skewmon::internal {

struct Operation {
  std::string service;
  std::string name;
  int kind = kInternalSpan;

  friend auto operator<=>(const Operation&, const Operation&) = default;
};

struct OperationFacts {
  uint64_t spans = 0;
  std::set<std::string> instances;
  std::optional<Duration> longest;
};

// A client's spans and the server's that are their children, or the same of a producer and a consumer.
struct Call {
  Operation caller;
  Operation callee;
  uint64_t count = 0;
  Duration proven_offset;  // the two clocks were at least this far apart, in some call
};

class SpanSurvey {
 public:
  // Returns a warning about the file, or nothing. Throws InputError.
  std::optional<std::string> read(LineReader& input);
  // After the last file.
  void finish();

  [[nodiscard]] const std::map<Operation, OperationFacts>& operations() const { return operations_; }
  // The most frequent first.
  [[nodiscard]] std::vector<Call> calls() const;

 private:
  struct Half {
    const Operation* operation = nullptr;
    std::optional<Instant> start;
    std::optional<Instant> end;
  };

  void add(const otlp::ResourceSpans& resource);

  ExportReader reader_;
  std::map<Operation, OperationFacts> operations_;
  // Both by the trace's id and the caller's.
  absl::flat_hash_map<std::string, Half> callers_;
  std::vector<std::pair<std::string, Half>> callees_;
};

}  // namespace skewmon::internal
