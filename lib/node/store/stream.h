// One host's events in this daemon's journal: its own, or those received from a peer. The monitors and the
// links to other daemons each read it at their own pace.
#pragma once

#include <deque>

#include "cluster/skew_history.h"
#include "link/stream_log.h"
#include "node/store/gap_log.h"

namespace skewmon::internal {

class Stream : public StreamLog {
 public:
  Stream(Journal& journal, VerdictLog& verdicts, const Host& host);

  [[nodiscard]] const v1::StoredStream& state() const override { return state_; }
  [[nodiscard]] size_t action_count() const override { return action_count_; }
  void read(uint64_t after, absl::FunctionRef<bool(const v1::Batch&)> visit) override;
  void append(v1::Batch batch) override;
  void promise(Instant watermark) override;

  // Rows number the stored batches across epochs.
  [[nodiscard]] uint64_t last_row() const { return state_.last_row(); }
  [[nodiscard]] uint64_t row_of(uint64_t number) const { return number + state_.row_offset(); }
  void read_rows(uint64_t after, absl::FunctionRef<bool(uint64_t, const v1::Batch&)> visit);
  // A step's worth. False when more may be left.
  [[nodiscard]] bool trim(uint64_t through_row);
  [[nodiscard]] uint64_t bytes() const { return bytes_; }

  // Numbers start from 1 again. If there was an epoch before, what it had not delivered is a gap.
  void begin_epoch(uint64_t epoch, std::optional<Instant> start);
  void set_start(Instant start);
  void set_first_run(Instant date);
  // Batches up to the position hold only what this daemon asked for, so it cannot pass them on.
  void mark_incomplete();
  void count_events(uint64_t accepted, uint64_t refused);
  // Above every stamp and watermark so far, or equal to it.
  [[nodiscard]] std::optional<Instant> highest_stamp() const;

  [[nodiscard]] const SkewHistory& skews() const { return skews_; }
  // Every event that is yet to come happens after this date.
  [[nodiscard]] std::optional<Instant> frontier() const {
    const std::optional<Instant> mark = watermark();
    return mark ? std::optional(skews_.frontier(*mark)) : std::nullopt;
  }
  // They hold for the stamps above `after`. Those up to it keep the skews that they have.
  void adopt_skews(const SkewHistory& skews, std::optional<Instant> after);

  [[nodiscard]] GapLog& gaps() { return gaps_; }
  [[nodiscard]] const GapLog& gaps() const { return gaps_; }

  // Whether the journal must be committed before this stream's state is told to anyone.
  [[nodiscard]] bool must_store() const { return must_store_; }
  // As promise(), for this host's own stream. A write then covers watermarks up to `ahead` further too.
  void promise_durably(Instant watermark, Duration ahead);
  // At a clean stop, no watermark beyond the stored one has been sent.
  void release_reservation();
  void store();
  // Batches that were just appended are read from memory, until this is called.
  void drop_cache() { cache_.clear(); }

  // Removes from the journal the events of hosts that are no longer declared. Their gaps stay, and so do
  // their positions, or one that came back would be asked for the same events again.
  static void forget_others(Journal& journal, const Hosts& hosts);

 private:
  void renumber_actions(const Host& host);
  void drop_promised_events(v1::Batch& batch);

  Journal& journal_;
  std::string name_;
  size_t action_count_;
  GapLog gaps_;
  v1::StoredStream state_;
  SkewHistory skews_;
  uint64_t bytes_ = 0;
  std::deque<std::pair<uint64_t, v1::Batch>> cache_;  // all rows above cached_after_
  uint64_t cached_after_ = 0;
  bool changed_ = false;
  bool must_store_ = false;
};

using Streams = std::vector<std::unique_ptr<Stream>>;  // by host

}  // namespace skewmon::internal
