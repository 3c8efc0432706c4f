// Zipkin's records, in version 2. One span may be spread over several, and a client and a server may share an
// id, so all are gathered before any is used.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <span>
#include <vector>

#include "spans/json_values.h"

namespace skewmon::internal {

class ZipkinRecords {
 public:
  // Throws InputError.
  void add(const JsonMember& json);
  // With a resource for each endpoint. Leaves this empty.
  otlp::Traces take();

 private:
  struct Part {
    otlp::Span span;
    size_t endpoint = 0;
    std::optional<uint64_t> duration_ns;
    bool is_shared = false;
    bool is_merged = false;  // into another
  };
  struct Entry {
    std::pair<uint64_t, uint64_t> ids;  // a hash of the trace's and the span's
    Part* part = nullptr;
  };

  size_t endpoint_of(const JsonMember& json);
  // Of parts that have the same ids.
  static void merge(std::span<Entry> entries);

  otlp::Traces traces_;
  absl::flat_hash_map<std::pair<std::string, std::string>, size_t> endpoints_;  // by service and address
  std::deque<Part> parts_;
  std::vector<Entry> entries_;
};

}  // namespace skewmon::internal
