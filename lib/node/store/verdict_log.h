// The numbered verdicts and notices of a daemon, of which the journal keeps the last `keep_verdicts`.
#pragma once

#include <functional>

#include "journal/journal.h"
#include "skewmon/v1/verdict.pb.h"

namespace skewmon::internal {

class VerdictLog {
 public:
  // `echo` sees each of this daemon's own notices, for its log.
  VerdictLog(Journal& journal, std::string host, uint64_t keep, std::function<void(const v1::Notice&)> echo);

  // An entry with no source is this daemon's own.
  void append(v1::Entry entry);
  void notice(const v1::Notice& notice);
  void notice(const std::string& kind, const std::string& host, const std::string& message);
  void set_keep(uint64_t keep) { keep_ = keep; }

  [[nodiscard]] uint64_t first() const { return std::max(stored_from_, last_ - std::min(last_, keep_) + 1); }
  [[nodiscard]] uint64_t last() const { return last_; }
  // Visits a message's worth of entries from `from`, which is not below first(). Returns the next number.
  uint64_t read(uint64_t from, absl::FunctionRef<void(v1::Entry)> visit);

 private:
  Journal& journal_;
  std::string host_;
  uint64_t keep_;
  std::function<void(const v1::Notice&)> echo_;
  uint64_t stored_from_ = 1;
  uint64_t last_ = 0;
};

}  // namespace skewmon::internal
