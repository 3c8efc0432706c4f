#include "node/ingest/source_watch.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {
namespace {

constexpr std::string_view kSourcesRecord = "sources";
constexpr Duration kLeastPatience = kSecond;
// The gap's other words leave this much of a finding for the name. A path is best known by its end.
constexpr size_t kLongestShownName = 110;

std::string shown_name(const std::string& name) {
  std::string shown = printable(name);
  if (shown.size() <= kLongestShownName) return shown;
  size_t start = shown.size() - kLongestShownName;
  while ((static_cast<unsigned char>(shown[start]) & 0xC0U) == 0x80) ++start;
  return "..." + shown.substr(start);
}

}  // namespace

SourceWatch::SourceWatch(Journal& journal, PendingGaps& gaps, const ClockWatch& watch)
    : journal_(journal), gaps_(gaps), watch_(watch) {
  const auto stored = load_stored<v1::StoredSources>(journal, kSourcesRecord);
  for (const std::string& name : stored.clients()) sources_[{Kind::kClient, name}] = {watch.now().steady};
  for (const std::string& name : stored.services()) sources_[{Kind::kService, name}] = {watch.now().steady};
}

void SourceWatch::configure(Duration lateness, std::optional<Duration> service_silence) {
  for (auto& [id, state] : sources_) {
    if (state.marked_to) mark(id, state);
  }
  lateness_ = lateness;
  service_silence_ = service_silence;
  const auto is_forgotten = [&](const auto& source) {
    return source.second.marked_to || lateness == Duration{} ||
           (source.first.first == Kind::kService && !service_silence);
  };
  if (std::erase_if(sources_, is_forgotten) > 0) store();
  summarise();
}

Duration SourceWatch::patience(Kind kind) const {
  return kind == Kind::kService ? service_silence_.value_or(Duration{}) : std::max(lateness_, kLeastPatience);
}

void SourceWatch::hear_client(const std::string& name, std::optional<Duration> complete) {
  if (lateness_ == Duration{}) return;
  if (sources_.size() >= kMostSources && !sources_.contains({Kind::kClient, name})) {
    throw InputError(fmt::format(
        "the daemon waits for {} sources already; reload it to forget those that are silent", kMostSources));
  }
  hear({Kind::kClient, name}, complete);
}

void SourceWatch::hear_service(const std::string& name, Duration received, bool gave_events) {
  if (!service_silence_) return;
  const Id id{Kind::kService, shown_name(name)};
  if (sources_.contains(id) || (gave_events && sources_.size() < kMostSources)) hear(id, received);
}

void SourceWatch::hear(const Id& id, std::optional<Duration> complete) {
  const Duration now = watch_.now().steady;
  const auto [found, is_new] = sources_.try_emplace(id, State{now});
  State& state = found->second;
  if (complete) state.complete = std::clamp(*complete, state.complete, now);
  if (state.marked_to && now - state.complete < patience(id.first)) {
    mark(id, state);
    state.marked_to.reset();
  }
  if (is_new) store();
  summarise();
}

void SourceWatch::end_client(const std::string& name) {
  const auto found = sources_.find({Kind::kClient, name});
  if (found == sources_.end()) return;
  sources_.erase(found);
  store();
  summarise();
}

// What a source has yet to pass on may be stamped `lateness` before the time that it has covered.
void SourceWatch::mark(const Id& id, State& state) {
  const std::string name = shown_name(id.second);
  gaps_.announce(
      v1::Gap::CAUSE_REFUSED, state.marked_to.value_or(watch_.ago(state.complete.ns, lateness_.ns)),
      watch_.clock(),
      fmt::format("heard nothing from {}\"{}\", so events may be missing until it is back, or until a "
                  "reload forgets it",
                  id.first == Kind::kService ? "the service " : "", name));
  state.marked_to = watch_.clock();
}

void SourceWatch::check() {
  const Duration now = watch_.now().steady;
  // Loading the journal may have taken all their patience.
  if (std::exchange(is_restarting_, false)) {
    for (auto& [id, state] : sources_) state.complete = now;
    summarise();
  }
  // After a freeze their word may be waiting in a queue, and the watermark stands still meanwhile.
  const bool has_lost_patience = end_of_patience_ && now >= *end_of_patience_ && !watch_.is_recovering();
  if (!has_lost_patience && watch_.clock() < next_mark_) return;
  for (auto& [id, state] : sources_) {
    if (state.marked_to || (has_lost_patience && now >= state.complete + patience(id.first))) mark(id, state);
  }
  summarise();
}

void SourceWatch::summarise() {
  least_complete_ = {INT64_MAX};
  end_of_patience_.reset();
  next_mark_ = kLastInstant;
  for (const auto& [id, state] : sources_) {
    if (state.marked_to) {
      // The watermark trails the clock by `lateness`, and must stay inside the gap.
      next_mark_ = std::min(next_mark_, *state.marked_to + Duration{lateness_.ns / 2});
      continue;
    }
    least_complete_ = std::min(least_complete_, state.complete);
    const Duration end = state.complete + patience(id.first);
    end_of_patience_ = std::min(end_of_patience_.value_or(end), end);
  }
}

void SourceWatch::store() {
  v1::StoredSources stored;
  for (const auto& [id, state] : sources_)
    *(id.first == Kind::kService ? stored.add_services() : stored.add_clients()) = id.second;
  journal_.put(kSourcesRecord, stored.SerializeAsString());
}

}  // namespace skewmon::internal
