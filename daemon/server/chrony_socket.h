// Asks this machine's chronyd how far off the clock may be, a few times a second, and never waits for it.
// Its UDP port answers that for any local user, whereas its Unix socket is for root.
#pragma once

#include "base/file.h"
#include "node/ingest/chrony_report.h"

namespace skewmon::internal {

class ChronySocket {
 public:
  ChronySocket(uint16_t port, Duration clock_offset);

  [[nodiscard]] int fd() const { return socket_.get(); }
  // On the steady clock.
  [[nodiscard]] Duration next_question() const { return next_question_; }
  // Whether the last few questions all got no answer.
  [[nodiscard]] bool is_unanswered() const;

  void ask(Now now);
  // Call when fd() is readable. Only the last question's answer counts.
  std::optional<ChronyReport> receive();

 private:
  FileDescriptor socket_;
  uint16_t port_;
  Duration clock_offset_;
  Now asked_;
  Duration next_question_;
  uint32_t sequence_ = 0;
  uint32_t answered_ = 0;  // the sequence of the last answer
};

}  // namespace skewmon::internal
