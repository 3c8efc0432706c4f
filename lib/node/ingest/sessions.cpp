#include "node/ingest/sessions.h"

#include <algorithm>

namespace skewmon::internal {

Sessions::Sessions(Journal& journal) : journal_(journal) {
  journal.for_each("session/", [&](std::string_view id, std::string_view bytes) {
    const v1::StoredSession& session = sessions_[std::string(id)] =
        parse_stored<v1::StoredSession>(journal, bytes);
    by_last_use_[session.last_use()] = id;
  });
}

v1::PushResult Sessions::answer(const v1::Push& push, absl::FunctionRef<v1::PushResult()> take) {
  if (push.session().empty()) return take();
  const uint64_t oldest = push.oldest_unanswered() == 0 ? push.number() : push.oldest_unanswered();
  auto found = sessions_.find(push.session());
  const uint64_t last = found == sessions_.end() ? 0 : found->second.last_number();
  v1::PushResult result;
  if (push.number() <= last) {
    const auto earlier = found->second.results().find(push.number());
    return earlier == found->second.results().end() ? result : earlier->second;
  }
  if (push.number() != last + 1 && push.number() != oldest) {
    result.set_out_of_turn(true);
    return result;
  }

  result = take();
  const uint64_t use = by_last_use_.empty() ? 1 : by_last_use_.rbegin()->first + 1;
  v1::StoredSession& session = sessions_[push.session()];
  by_last_use_.erase(session.last_use());
  by_last_use_[use] = push.session();
  session.set_last_use(use);
  session.set_last_number(push.number());
  if (!push.bookmark().empty()) session.set_bookmark(push.bookmark());
  auto& results = *session.mutable_results();
  for (auto old = results.begin(); old != results.end();)
    old = old->first < oldest ? results.erase(old) : std::next(old);
  if (!result.refusals().empty()) results[push.number()] = result;
  if (std::find(changed_.begin(), changed_.end(), push.session()) == changed_.end())
    changed_.push_back(push.session());
  return result;
}

void Sessions::describe(const std::string& session, v1::Description& out) const {
  const auto found = sessions_.find(session);
  if (found == sessions_.end()) return;
  out.set_last_number(found->second.last_number());
  out.set_bookmark(found->second.bookmark());
}

void Sessions::store() {
  for (const std::string& id : changed_) journal_.put("session/" + id, sessions_[id].SerializeAsString());
  changed_.clear();
  for (; by_last_use_.size() > kMostSessions; by_last_use_.erase(by_last_use_.begin())) {
    journal_.erase("session/" + by_last_use_.begin()->second);
    sessions_.erase(by_last_use_.begin()->second);
  }
}

}  // namespace skewmon::internal
