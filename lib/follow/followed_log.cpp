#include "follow/followed_log.h"

#include "base/text.h"
#include "follow/old_bookmark.h"

namespace skewmon::internal {
namespace {

constexpr Duration kBetweenAudits = 50 * kMillisecond;
// Audits of many files are spaced out, so that they take about a hundredth of the time.
constexpr Duration kRestPerFile = 300 * kMicrosecond;
constexpr Duration kAuditAgainAfter = 2 * kMillisecond;
constexpr Duration kHeldUpAfter = 50 * kMillisecond;
constexpr Duration kAwayAfter = kSecond;
// How stale the journal's summary may get, which is how much too early a gap may begin after a crash.
constexpr Duration kBetweenSummaries = kMinute;

}  // namespace

void check_can_be_followed(const std::filesystem::path& name) {
  const std::string shown = printable(name.native());
  if (LogFile::folder_at(name))
    throw std::runtime_error(shown + " is a folder; follow its files with a quoted glob, such as '" + shown +
                             "/*.log'");
  if (access(name.c_str(), R_OK) != 0 && errno != ENOENT)
    throw std::runtime_error("cannot open " + shown + ": " + last_os_error() + "; check its permissions");
}

FollowedLog::FollowedLog(const std::filesystem::path& name, Settings settings, Outlet& outlet, Now now)
    : lateness_(settings.lateness),
      started_at_(now.steady),
      outlet_(outlet),
      neighbourhood_(name, std::move(settings.filter)),
      generations_(outlet, name, now.wall - lateness_ - kFileClockLag),
      tracker_(generations_, neighbourhood_, outlet),
      newcomers_(generations_, neighbourhood_, outlet, settings.history_ends) {
  const std::vector<Sighting> sightings = neighbourhood_.survey(generations_.folders(), now.wall);
  if (std::ranges::none_of(sightings, &Sighting::is_log)) {
    outlet.warn(printable(name.native()) + (neighbourhood_.is_glob()
                                                ? " matches no file; waiting for one to appear"
                                                : " does not exist; waiting for it to appear"));
  }
  if (generations_.is_empty()) resume_from_old_release();
}

void FollowedLog::resume_from_old_release() {
  const std::optional<OldBookmark> bookmark = OldBookmark::parse(outlet_.stored_bookmark(0));
  if (!bookmark) return;
  generations_.set_read_through(bookmark->written);
  if (bookmark->inode == 0) return;
  const std::filesystem::path& log = neighbourhood_.name();
  if (const std::optional<Place> place = bookmark->find_in(neighbourhood_.files_around())) {
    // The place is saved before the summary takes the old bookmark's slot.
    generations_.add(*place, log).save(bookmark->written);
  } else {
    outlet_.admit_loss(bookmark->written, printable(log.native()) + " was rotated before all of it was read");
  }
}

Duration FollowedLog::take_turn(Now now) {
  const bool has_begun = outlet_.has_room() && std::ranges::any_of(generations_, &Generation::is_beginning);
  if (now.steady >= audit_due_ || has_begun) audit(now);
  if (generations_.has_new_slots()) generations_.save_summary();
  const Backlog backlog = read(now);
  const bool is_stranded = std::ranges::any_of(generations_, [](const Generation& generation) {
    return generation.file() != nullptr && generation.file()->is_stranded();
  });
  if (is_stranded && outlet_.has_room()) audit_due_ = std::min(audit_due_, now.steady + kAuditAgainAfter);
  if (backlog == Backlog::kNone && !is_stranded && audited_ && audited_->steady > complete_at())
    note_complete(*audited_);
  return backlog == Backlog::kReady ? Duration{} : audit_due_ - now.steady;
}

std::optional<Duration> FollowedLog::complete_at() const {
  return complete_ ? std::optional(complete_->steady) : std::nullopt;
}

void FollowedLog::audit(Now now) {
  const std::set<std::string> folders = generations_.folders();
  const Duration overdue = audited_ ? now.steady - audited_->steady - rest_ : kDay;
  const Survey survey{now, overdue > kAwayAfter, overdue > kHeldUpAfter,
                      neighbourhood_.survey(folders, now.wall)};
  // A generation that turns up in a new folder may not be alone there.
  const bool is_settled = tracker_.track(survey) && std::ranges::includes(folders, generations_.folders()) &&
                          newcomers_.admit(survey);
  generations_.put_unread_logs_last();
  rest_ = std::min(static_cast<int64_t>(neighbourhood_.effort()) * kRestPerFile,
                   lateness_ == Duration{} ? kSecond : Duration{lateness_.ns / 4});
  rest_ = std::max(rest_, kBetweenAudits);
  const Duration unsettled_for = now.steady - (audited_ ? audited_->steady + rest_ : started_at_);
  audit_due_ =
      now.steady + (is_settled ? rest_ : std::clamp(Duration{unsettled_for.ns / 8}, kAuditAgainAfter, rest_));
  if (is_settled) audited_ = now;
}

FollowedLog::Backlog FollowedLog::read(Now now) {
  const Duration patience = std::min(Duration{lateness_.ns / 2}, kSecond);
  // By log: the generations that a truncation has left with the start of a line.
  std::map<uint32_t, std::vector<Generation*>> cut;
  const bool is_audited = audited_ && audited_->steady == now.steady;
  Backlog backlog = Backlog::kNone;
  for (Generation& generation : generations_) {
    if (!outlet_.has_room()) return Backlog::kHeld;
    if (!is_audited && !newcomers_.waits_for(generation) && generation.is_beginning()) {
      backlog = std::max(backlog, Backlog::kHeld);
      continue;
    }
    const Place& place = generation.place();
    const auto earlier = cut.find(place.log);
    std::string carried;
    if (earlier != cut.end()) {
      for (const Generation* const one : earlier->second) carried += one->unfinished();
    }
    const bool has_more = generation.read({now, generations_.read_through(), patience, carried});
    // Later generations wait for a rotated one, so that lines keep their order.
    if (has_more && !generation.is_current()) return Backlog::kReady;
    if (has_more) backlog = Backlog::kReady;
    if (earlier != cut.end() && place.read.lines > 0) {
      for (Generation* const one : earlier->second) one->drop_unfinished();
      cut.erase(earlier);
    }
    if (place.is_cut && place.unfinished > 0) cut[place.log].push_back(&generation);
  }
  return backlog;
}

void FollowedLog::note_complete(Now audited) {
  // It takes two audits to be sure of a file, since a listing can miss one that is being renamed.
  if (complete_) generations_.set_read_through(complete_->wall - kFileClockLag);
  complete_ = audited;
  const Instant saved = generations_.saved_read_through();
  const Instant through = generations_.read_through();
  const Instant news = newcomers_.last_seen();
  if (through - saved > kBetweenSummaries || (saved <= news && news < through)) generations_.save_summary();
}

}  // namespace skewmon::internal
