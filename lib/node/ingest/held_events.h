// Events that are acknowledged but not yet in the host's stream. With `lateness`, an earlier one may still
// come, so they wait here, journalled, until the watermark passes them.
#pragma once

#include <absl/container/btree_map.h>
#include <absl/container/flat_hash_map.h>

#include <deque>

#include "cluster/hosts.h"
#include "journal/journal.h"
#include "link/batch.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

class HeldEvents {
 public:
  // Events up to `released` are in the stream already. `host` must outlive this.
  HeldEvents(Journal& journal, const Host& host, std::optional<Instant> released);

  void add(const BatchEvent& event);
  // Hands over the events up to `through`, by stamp and then by arrival.
  void release(Instant through, absl::FunctionRef<void(const BatchEvent&)> take);
  void store();

  [[nodiscard]] std::optional<Instant> first() const {
    return events_.empty() ? std::nullopt : std::optional(events_.begin()->first);
  }
  // At or above every stamp that is held.
  [[nodiscard]] std::optional<Instant> highest() const;
  [[nodiscard]] bool has_strand(Strand strand) const { return strands_.contains(strand); }
  // Of memory, roughly.
  [[nodiscard]] uint64_t bytes() const { return bytes_; }

 private:
  struct Held {
    uint32_t action = 0;
    uint32_t key_size = 0;
    int64_t own_skew_ns = kNoOwnSkew;
    Strand strand = kNoStrand;
    std::string text;  // the key, then the instance
  };

  void remember(const BatchEvent& event);

  Journal& journal_;
  const Host& host_;
  absl::btree_multimap<Instant, Held> events_;
  absl::flat_hash_map<Strand, uint32_t> strands_;  // how many events of each are held
  uint64_t bytes_ = 0;
  v1::StoredHeld unstored_;
  std::deque<std::pair<uint64_t, Instant>> rows_;  // with the highest stamp in each
};

}  // namespace skewmon::internal
