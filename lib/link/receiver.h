// The demanding end of a link: it takes one host's stream from one daemon, in order and once. Several
// receivers may fill one log, from the host itself and from its relays.
#pragma once

#include "link/stream_log.h"

namespace skewmon::internal {

class Receiver {
 public:
  // `attempt` must differ from any that an earlier run of this daemon used, and not be 0.
  explicit Receiver(uint64_t attempt) : attempt_(attempt) {}

  [[nodiscard]] bool is_current(const v1::Supply& supply) const { return supply.attempt() == attempt_; }
  // Needs a current supply of the log's epoch, whose batches have no flaw. Takes the batches out of it.
  void on_supply(v1::Supply& supply, StreamLog& log);
  // Asks for everything after the log's position again.
  void try_again();

  // Whether a demand is worth sending now, given the watermark that this daemon waits for.
  [[nodiscard]] bool has_news(const StreamLog& log, std::optional<Instant> wanted) const;
  // The log must be committed, since the position acknowledges it.
  void demand(const StreamLog& log, std::optional<Instant> wanted, v1::Demand& out);

 private:
  uint64_t attempt_;
  bool attempt_is_new_ = true;
  size_t unacknowledged_bytes_ = 0;
  std::optional<Instant> asked_;
};

}  // namespace skewmon::internal
