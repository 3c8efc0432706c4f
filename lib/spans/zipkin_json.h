// Zipkin's records, in version 2. One span may be spread over several, and a client and a server may share an
// id, so all are gathered before any is used.
#pragma once

#include <absl/container/flat_hash_map.h>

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
  using Parts = std::vector<Part>;

  size_t endpoint_of(const JsonMember& json);
  static void merge(Parts& parts);

  otlp::Traces traces_;
  absl::flat_hash_map<std::pair<std::string, std::string>, size_t> endpoints_;  // by service and address
  absl::flat_hash_map<std::string, size_t> places_;  // in `parts_`, by trace and span id
  std::vector<Parts> parts_;
};

}  // namespace skewmon::internal
