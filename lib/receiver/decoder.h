// Makes a delivery of the body of a request, by the rules of one reading of the TOML file.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <functional>

#include "node/ingest/delivery.h"
#include "receiver/route.h"
#include "spans/json_values.h"
#include "spans/log_matcher.h"
#include "spans/machine_watch.h"
#include "spans/span_matcher.h"
#include "trace/line_hosts.h"

namespace skewmon::internal {

class Decoder {
 public:
  using Warn = std::function<void(const std::string&)>;

  Decoder(std::shared_ptr<const Config> config, HostId self, Warn warn);
  // Its parts refer to each other.
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  Decoder(Decoder&&) = delete;
  Decoder& operator=(Decoder&&) = delete;
  ~Decoder() = default;

  // `received` is on the steady clock. Throws TooLarge past a limit, and InputError for a body that cannot be
  // read.
  // `spare` is an empty push, whose memory it uses.
  Delivery decode(const RequestHead& head, std::string body, Duration received, v1::Push spare = {});

 private:
  template <typename Export>
  void read_export(const HttpRoute& route, std::string_view body, Delivery& out);
  void read(const otlp::ResourceSpans& resource, Delivery& out);
  void read(const otlp::ResourceLogs& resource, Delivery& out);
  void read_lines(std::string body, Delivery& out);
  void add_line(TraceLine line, LineHosts& names, Delivery& out) const;
  void add_span(const MatchedSpan& matched, Delivery& out);
  void note_machine(const Emitter& emitter);
  [[nodiscard]] std::string belongs_elsewhere(HostId host) const;

  std::shared_ptr<const Config> config_;
  const Hosts& hosts_;
  HostId self_;
  Warn warn_;
  SpanMatcher spans_;
  RuleCounts rule_counts_;
  LogMatcher logs_;
  MachineWatch machines_;
  FullNames full_names_;
  JsonDocument document_;
  std::vector<char> arena_block_;

  // Of the request in hand.
  absl::flat_hash_set<Strand> strands_;
  uint32_t items_ = 0;
};

}  // namespace skewmon::internal
