#include "engine/explain/history.h"

namespace skewmon::internal {
namespace {

constexpr size_t kMostStates = 2048;
constexpr size_t kMostOpenEvents = 64;

void take_snapshot(Estimate& estimate, std::string& snapshot) {
  snapshot.clear();
  const StateSet& set = estimate.set();
  size_t live = 0;
  for (auto state = set.states().rbegin(); state != set.states().rend() && live <= kMostStates; ++state)
    live += state->is_live(set.now()) ? 1 : 0;
  size_t open = 0;
  for (size_t lane = 0; lane < set.window().lane_count(); ++lane) {
    const std::vector<Window::Slot>& slots = set.window().slots(lane);
    for (auto slot = slots.rbegin(); slot != slots.rend() && open <= kMostOpenEvents; ++slot)
      open += Moment::at(slot->over) >= set.now() ? 1 : 0;
  }
  if (live > kMostStates || open > kMostOpenEvents || estimate.form() != Estimate::Form::kExact) return;
  ByteWriter out(snapshot);
  estimate.pack(out);
}

bool unpack_snapshot(const std::string& snapshot, Estimate& estimate) {
  if (snapshot.empty()) return false;
  ByteReader in(snapshot);
  estimate.unpack(in);
  return true;
}

}  // namespace

void History::restart(Instant date) {
  fresh_at_ = date;
  start_.clear();
  halfway_.clear();
  events_.clear();
}

void History::restart(Estimate& estimate) {
  restart(estimate.now().instant());
  fresh_at_.reset();
  take_snapshot(estimate, start_);
}

void History::record(const Event& event, Estimate& estimate) {
  if (events_.size() == 2 * kEventsPerSnapshot) {
    events_.erase(events_.begin(), events_.begin() + kEventsPerSnapshot);
    fresh_at_.reset();
    start_.swap(halfway_);
  }
  if (events_.size() == kEventsPerSnapshot) take_snapshot(estimate, halfway_);
  events_.push_back(event);
}

bool History::unpack_start(Estimate& estimate) const {
  if (fresh_at_) estimate.start(*fresh_at_);
  return fresh_at_ || unpack_snapshot(start_, estimate);
}

bool History::unpack_halfway(Estimate& estimate) const {
  return events_.size() > kEventsPerSnapshot && unpack_snapshot(halfway_, estimate);
}

void History::restore(std::optional<Instant> fresh_at, Estimate* start, Estimate* halfway,
                      std::vector<Event> events) {
  if (events.size() > 2 * kEventsPerSnapshot) throw DamagedState();
  restart(Instant{});
  fresh_at_ = fresh_at;
  if (start != nullptr) take_snapshot(*start, start_);
  if (halfway != nullptr) take_snapshot(*halfway, halfway_);
  events_ = std::move(events);
}

void History::pack(ByteWriter& out, const Property& property, Instant reference) const {
  pack_date(out, fresh_at_, reference);
  out.text(start_);
  out.text(halfway_);
  pack_events(out, events_, property, reference);
}

void History::unpack(ByteReader& in, const Property& property, Instant reference) {
  fresh_at_ = unpack_date(in, reference);
  start_ = in.text();
  halfway_ = in.text();
  unpack_events(in, events_, property, reference);
}

}  // namespace skewmon::internal
