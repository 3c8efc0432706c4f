#include "commands/follow_outlet.h"

#include <fmt/core.h>

#include "client/connection.h"
#include "commands/follow_claims.h"
#include "follow/old_bookmark.h"
#include "server/machine_clock.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

// Lines wait this long for company, since each push is a write to the journal.
constexpr Duration kBetweenPushes = 10 * kMillisecond;
// Reading goes on while the daemon is slow, up to here, so that a truncation finds less unread.
constexpr size_t kMostUnansweredEvents = 16'384;
constexpr size_t kMostUnansweredPushes = 64;
constexpr Duration kLongestFarewell = 500 * kMillisecond;
constexpr size_t kLongestSourceName = 256;  // bytes

// The end of a long path says the most.
std::string source_name(const std::string& shown) {
  std::string name = "follower of " + shown;
  if (name.size() <= kLongestSourceName) return name;
  name = "follower of ...";
  size_t from = shown.size() - (kLongestSourceName - name.size());
  while ((static_cast<unsigned char>(shown[from]) & 0xC0U) == 0x80U) ++from;
  return name + shown.substr(from);
}

}  // namespace

FollowOutlet::FollowOutlet(const std::string& shown, const std::string& log, const EmitArguments& arguments,
                           FollowRules& rules, const WriteAlarm& alarm)
    : directory_(arguments.directory),
      session_(log.empty() ? "" : session_of(log)),
      old_session_(log.empty() ? "" : old_session_of(log)),
      rules_(rules),
      alarm_(alarm),
      feeder_(directory_, rules.daemon, arguments.json) {
  source_.set_name(source_name(shown));
  send_and_wait();
}

std::unique_ptr<LineSink> FollowOutlet::sink_for(const std::filesystem::path& log) {
  return std::make_unique<FollowSink>(rules_, log, feeder_);
}

bool FollowOutlet::has_room() const {
  return feeder_.unanswered_events() < kMostUnansweredEvents &&
         feeder_.unanswered_pushes() < kMostUnansweredPushes;
}

std::string FollowOutlet::session_for(size_t slot) const {
  return slot == 0 ? session_ : fmt::format("{} {}", session_, slot);
}

std::string FollowOutlet::stored_bookmark(size_t slot) {
  const v1::Description description = describe_daemon(directory_, session_for(slot));
  last_numbers_.try_emplace(slot, description.last_number());
  if (slot != 0 || !description.bookmark().empty()) return description.bookmark();
  const std::string old = describe_daemon(directory_, old_session_).bookmark();
  return OldBookmark::parse(old) ? old : "";
}

void FollowOutlet::select(size_t slot) {
  if (slot != slot_ && has_news()) send(false);
  slot_ = slot;
}

void FollowOutlet::mark(std::string bookmark) {
  bookmark_ = std::move(bookmark);
  if (feeder_.is_full()) send(true);
}

void FollowOutlet::admit_loss(Instant since, const std::string& cause) {
  warn(cause + ", so lines may be lost; going on");
  feeder_.admit_loss(std::max(read_clocks({}).wall - since, Duration{}) + rules_.lateness());
}

void FollowOutlet::warn(const std::string& message) { internal::warn(message); }

void FollowOutlet::send(bool more) {
  v1::Push& push = feeder_.open_push();
  *push.mutable_source() = source_;
  sent_at_ = steady_now();
  if (!has_news()) return feeder_.send_as_it_is(false);
  if (session_.empty()) return feeder_.send(more);
  push.set_session(session_for(slot_));
  // A slot that was not asked about may have been used long ago. Numbers from the clock are above any of
  // then.
  const auto last = last_numbers_.try_emplace(slot_, read_clocks({}).wall.ns / kMicrosecond.ns).first;
  push.set_number(++last->second);
  push.set_bookmark(std::exchange(bookmark_, {}));
  feeder_.send_as_it_is(more);
}

Duration FollowOutlet::flush(std::optional<Duration> complete_at) {
  const bool is_first_claim = complete_at && !source_.has_complete_monotonic_ns();
  vouch_for(complete_at);
  const Duration pulse =
      std::clamp(Duration{rules_.lateness().ns / 10}, 50 * kMillisecond, 500 * kMillisecond);
  const Duration since = steady_now() - sent_at_;
  if (has_news() ? since >= kBetweenPushes && feeder_.has_room()
                 : (since >= pulse || is_first_claim) && feeder_.is_idle()) {
    send(false);
  }
  if (has_news() || feeder_.unanswered_events() > 0) return kBetweenPushes;
  return std::max(sent_at_ + pulse - steady_now(), kBetweenPushes);
}

void FollowOutlet::vouch_for(std::optional<Duration> complete_at) {
  if (complete_at) source_.set_complete_monotonic_ns(complete_at->ns);
}

void FollowOutlet::send_and_wait() {
  send(false);
  while (!feeder_.is_idle()) feeder_.wait_impatiently();
}

void FollowOutlet::break_off(std::optional<Duration> complete_at) {
  vouch_for(complete_at);
  send_and_wait();
}

void FollowOutlet::end(std::optional<Duration> complete_at) {
  // An earlier push that is sent again would make the source known anew.
  break_off(complete_at);
  source_.set_ends(true);
  send_and_wait();
}

void FollowOutlet::leave(std::optional<Duration> complete_at) {
  vouch_for(complete_at);
  if (has_news()) send(false);
  while (feeder_.unanswered_events() > 0) feeder_.wait_impatiently();
  // The next follower can work out the rest again, so a daemon that has stopped too is no error.
  for (const Duration deadline = steady_now() + kLongestFarewell;
       !feeder_.is_idle() && steady_now() < deadline;)
    feeder_.wait(deadline - steady_now());
}

}  // namespace skewmon::internal
