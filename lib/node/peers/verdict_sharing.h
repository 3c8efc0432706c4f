// `collect`: one daemon copies another's verdicts into its own stream, marked with their source.
#pragma once

#include "node/store/verdict_log.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

class VerdictSender {
 public:
  void on_demand(const v1::VerdictDemand& demand, bool is_heartbeat, uint64_t epoch);
  // Only entries of `self`, so that none goes round in circles. False when there is nothing to send.
  bool supply(VerdictLog& log, uint64_t epoch, const std::string& self, v1::VerdictSupply& out);

 private:
  uint64_t attempt_ = 0;
  uint64_t sent_ = 0;
  uint64_t acknowledged_ = 0;
  bool must_answer_ = false;
};

class VerdictReceiver {
 public:
  VerdictReceiver(Journal& journal, std::string source, uint64_t attempt);

  void on_supply(v1::VerdictSupply& supply, VerdictLog& log);
  [[nodiscard]] bool has_news() const { return has_news_; }
  void demand(v1::VerdictDemand& out);

 private:
  Journal& journal_;
  std::string source_;
  uint64_t attempt_;
  v1::StoredCursor cursor_;
  bool has_news_ = true;
};

}  // namespace skewmon::internal
