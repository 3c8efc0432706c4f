// Remembers which pushes of each client have been taken, so that a retry does not double its events.
#pragma once

#include <map>

#include "journal/journal.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

class Sessions {
 public:
  // The least recently used are forgotten beyond this.
  static constexpr size_t kMostSessions = 16'384;
  static constexpr size_t kLongestId = 64;
  static constexpr size_t kLongestBookmark = 256;
  static constexpr uint64_t kMostUnanswered = 1024;

  explicit Sessions(Journal& journal);

  // Calls `take` only for a push that is new and in turn.
  v1::PushResult answer(const v1::Push& push, absl::FunctionRef<v1::PushResult()> take);
  void describe(const std::string& session, v1::Description& out) const;
  void store();

 private:
  Journal& journal_;
  std::map<std::string, v1::StoredSession> sessions_;
  std::map<uint64_t, std::string> by_last_use_;
  std::vector<std::string> changed_;
};

}  // namespace skewmon::internal
