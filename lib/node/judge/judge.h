// The properties that this daemon monitors. It shares each step's budget of work among them, so that a heavy
// one holds up neither the others nor the daemon.
#pragma once

#include <map>
#include <set>

#include "node/judge/feeder.h"

namespace skewmon::internal {

// By the name of a host, the last date from which its daemon has taken up keys mid-stream.
using KeysTakenUp = std::map<std::string, std::optional<Instant>>;

class Judge {
 public:
  struct Progress {
    bool has_more = false;  // can be done at once
    bool has_checkpointed = false;
    bool has_new_interests = false;
  };

  // Call configure() next.
  explicit Judge(JudgeContext context) : context_(std::move(context)) {}

  // Properties that mean what they did keep their runs. `now` is empty under --replay.
  void configure(const std::vector<PropertyPtr>& properties, std::optional<Instant> now);

  // Reads on, and publishes the verdicts that follow.
  Progress advance();
  // They are written by the next calls of advance(). Returns true while one is due.
  bool ask_for_checkpoints(uint64_t most_unsaved_bytes);
  // At once, however long it takes.
  void checkpoint();

  [[nodiscard]] uint64_t saved_row(HostId host) const { return feeder_->saved_row(host); }
  [[nodiscard]] bool listens_to(HostId host) const { return feeder_->listens_to(host); }
  [[nodiscard]] bool is_held_back_by(HostId host) const { return feeder_->is_held_back_by(host); }
  void add_interests(HostId host, v1::Demand& demand) const;
  // By host, the next watermark that would let a property do more, or be reported through `until`.
  [[nodiscard]] std::vector<std::optional<Instant>> wanted_watermarks(std::optional<Instant> until) const;

  // As the methods of JudgedProperty, over all. `peers` are those known to share out keys by the same file.
  [[nodiscard]] std::set<HostId> successors() const;
  void release_keys(const KeysTakenUp& peers);
  [[nodiscard]] std::optional<Instant> keys_taken_up() const;

  [[nodiscard]] bool is_reported_through(Instant date) const;
  void describe(v1::Status& status) const;

 private:
  void drop_the_handed_over();

  JudgeContext context_;
  std::vector<std::unique_ptr<JudgedProperty>> properties_;
  std::unique_ptr<Feeder> feeder_;
  size_t first_turn_ = 0;
  size_t unfinished_ = 0;  // properties that the last step left with work
};

}  // namespace skewmon::internal
