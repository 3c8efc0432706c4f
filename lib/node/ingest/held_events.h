// Events that are acknowledged but not yet in the host's stream. With `lateness`, an earlier one may still
// come, so they wait here, journalled, until the watermark passes them.
#pragma once

#include <deque>
#include <queue>

#include "journal/journal.h"
#include "node/ingest/held_row.h"
#include "node/ingest/held_strands.h"

namespace skewmon::internal {

class HeldEvents {
 public:
  // Events up to `released` are in the stream already. `host` must outlive this.
  HeldEvents(Journal& journal, const Host& host, std::optional<Instant> released);

  void add(const BatchEvent& event);
  // Hands over the events up to `through`, by stamp and then by arrival.
  void release(Instant through, absl::FunctionRef<void(const BatchEvent&)> take);
  void store();

  [[nodiscard]] std::optional<Instant> first() const;
  // At or above every stamp that is held.
  [[nodiscard]] std::optional<Instant> highest() const;
  [[nodiscard]] const HeldStrands& strands() const { return strands_; }
  // Of memory, roughly.
  [[nodiscard]] uint64_t bytes() const { return bytes_; }

 private:
  // It goes once all its events have, and those of the rows before it.
  struct Row {
    uint64_t number = 0;
    Instant highest = kFirstInstant;  // also of events whose action is no longer declared
    HeldRow events;
    size_t released = 0;
  };
  // A row's next event.
  struct Head {
    Instant stamp;
    uint64_t number = 0;
    Row* row = nullptr;

    bool operator>(const Head& other) const {
      return std::tie(stamp, number) > std::tie(other.stamp, other.number);
    }
  };

  void count(const BatchEvent& event);
  void queue(Row& row);

  Journal& journal_;
  const Host& host_;
  std::deque<Row> rows_;
  std::optional<Instant> lowest_unstored_;  // set while the last row is neither stored nor queued
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads_;
  HeldStrands strands_;
  uint64_t bytes_ = 0;
};

}  // namespace skewmon::internal
