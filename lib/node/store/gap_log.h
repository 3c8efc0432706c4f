// The intervals in which one host's record cannot be trusted, and the caveats that follow from them.
#pragma once

#include "cluster/skew_history.h"
#include "engine/explain/verdict.h"
#include "node/store/verdict_log.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

class GapLog {
 public:
  GapLog(Journal& journal, VerdictLog& verdicts, std::string host);

  // Publishes a notice, unless the gap only prolongs a known one. `detail` ends its message.
  void add(const v1::Gap& gap, const std::string& detail = {});
  // One caveat for each cause that could have changed the verdict of a property that began at `origin`.
  void add_caveats(const Verdict& verdict, Instant origin, const SkewHistory& skews, v1::Verdict& out) const;
  [[nodiscard]] bool covers(v1::Gap::Cause cause, Instant date) const;

  // Epochs that the host has left behind. Late messages from them are ignored.
  void retire(uint64_t epoch);
  [[nodiscard]] bool is_retired(uint64_t epoch) const;

  void add_caveat(const v1::Gap& gap, v1::Verdict& out) const;

 private:
  [[nodiscard]] std::string describe(const v1::Gap& gap) const;
  void merge_oldest();
  void store();

  Journal& journal_;
  VerdictLog& verdicts_;
  std::string host_;
  v1::StoredGaps stored_;
};

}  // namespace skewmon::internal
