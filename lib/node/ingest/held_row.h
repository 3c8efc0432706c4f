// The events that were held in one step, and their form in the journal.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "cluster/hosts.h"
#include "link/batch.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

class HeldRow {
 public:
  void add(const BatchEvent& event);
  // By stamp, and then by arrival.
  void sort();

  [[nodiscard]] size_t size() const { return events_.size(); }
  [[nodiscard]] Instant stamp(size_t index) const { return events_[index].stamp; }
  [[nodiscard]] BatchEvent operator[](size_t index) const;

  // Needs a row that is sorted.
  [[nodiscard]] v1::StoredHeld encode(const Host& host) const;
  // Adds the events above `released` whose actions `host` still declares. Returns the highest stamp of all,
  // or nothing if the record is malformed.
  std::optional<Instant> decode(v1::StoredHeld stored, const Host& host, std::optional<Instant> released);

 private:
  struct Held {
    Instant stamp;
    Strand strand = kNoStrand;
    int64_t own_skew_ns = kNoOwnSkew;
    uint32_t action = 0;
    uint32_t key_at = 0;
    uint32_t key_size = 0;
    uint32_t instance = 0;  // as in the journal
  };

  uint32_t number_of(std::string_view instance);
  std::optional<Instant> decode_format1(const v1::StoredHeld& stored, const Host& host,
                                        std::optional<Instant> released);

  std::vector<Held> events_;
  std::string keys_;
  std::vector<std::string> instances_;
  absl::flat_hash_map<std::string, uint32_t> numbers_;  // of instances, until it is sorted
};

}  // namespace skewmon::internal
