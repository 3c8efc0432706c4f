// The verdicts of a property that were published after its checkpoint. A restart derives them again, and
// knows them by what they say and not by their count: under an edited file or a later release, it may also
// derive others.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "engine/explain/verdict.h"
#include "journal/journal.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

class Ledger {
 public:
  Ledger(Journal& journal, const std::string& property);

  // False for one that was published before the restart.
  bool enter(const Verdict& verdict);
  bool enter(const Contradiction& contradiction);
  // Writes what has been entered.
  void store();
  void store(const v1::StoredPublished& published);
  // Call with a new checkpoint. Keeps only what is still to be derived again, which is dated `reported` or
  // later: a verdict that holds just after a date has that date.
  void restart(std::optional<Instant> reported);
  void erase();

 private:
  using Identity = std::tuple<std::string, VerdictKind, int64_t>;  // key, kind, date

  Journal& journal_;
  std::string name_;
  uint64_t last_row_ = 0;
  v1::StoredPublished entered_;
  absl::flat_hash_map<Identity, uint64_t> awaited_;
  uint64_t contradictions_ = 0;
  uint64_t unlisted_ = 0;
  Instant unlisted_through_;
};

void add_published(std::string_view key, v1::Verdict::Kind kind, int64_t at_ns, v1::StoredPublished& out);

}  // namespace skewmon::internal
