// Remembers the HTTP requests that were taken, so that a repeat does not double its events.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>

#include "journal/journal.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

class Receipts {
 public:
  // The oldest are forgotten beyond this.
  static constexpr size_t kMostKept = 100'000;

  explicit Receipts(Journal& journal, size_t most_kept = kMostKept);

  [[nodiscard]] std::optional<v1::StoredReceipt> find(const std::string& id) const;
  // Needs an id that find() does not know.
  void add(const v1::StoredReceipt& receipt);

 private:
  Journal& journal_;
  size_t most_kept_;
  absl::flat_hash_map<std::string, uint64_t> rows_;  // by id
  std::deque<std::string> ids_;                      // oldest first
  uint64_t last_row_ = 0;
};

}  // namespace skewmon::internal
