// Says when events stop getting their skew from chrony, and when they get it again.
#pragma once

#include "cluster/hosts.h"
#include "node/ingest/chrony_report.h"
#include "node/store/verdict_log.h"

namespace skewmon::internal {

class ChronyStatus {
 public:
  // `host` must outlive this.
  ChronyStatus(VerdictLog& verdicts, const Host& host) : verdicts_(verdicts), host_(host) {}

  void observe(const ChronyReport& report);
  [[nodiscard]] const v1::Status::Chrony& last() const { return last_; }

 private:
  VerdictLog& verdicts_;
  const Host& host_;
  v1::Status::Chrony last_;
};

}  // namespace skewmon::internal
