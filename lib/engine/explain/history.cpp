#include "engine/explain/history.h"

namespace skewmon::internal {
namespace {

constexpr size_t kMostStates = 2048;
constexpr size_t kMostOpenEvents = 64;

void take_snapshot(StateSet& states, std::string& snapshot) {
  snapshot.clear();
  size_t live = 0;
  for (auto state = states.states().rbegin(); state != states.states().rend() && live <= kMostStates;
       ++state) {
    live += state->is_live(states.now()) ? 1 : 0;
  }
  size_t open = 0;
  for (size_t lane = 0; lane < states.window().lane_count(); ++lane) {
    const std::vector<Window::Slot>& slots = states.window().slots(lane);
    for (auto slot = slots.rbegin(); slot != slots.rend() && open <= kMostOpenEvents; ++slot) {
      open += Moment::at(slot->over) >= states.now() ? 1 : 0;
    }
  }
  if (live > kMostStates || open > kMostOpenEvents || states.is_blurred()) return;
  ByteWriter out(snapshot);
  states.save(out);
}

}  // namespace

void History::restart(Instant date) {
  fresh_at_ = date;
  start_.clear();
  halfway_.clear();
  events_.clear();
}

void History::restart(StateSet& states) {
  restart(states.now().instant());
  if (states.window().lane_count() == 0) return;
  fresh_at_.reset();
  take_snapshot(states, start_);
}

void History::record(const Event& event, StateSet& states) {
  if (events_.size() == 2 * kEventsPerSnapshot) {
    events_.erase(events_.begin(), events_.begin() + kEventsPerSnapshot);
    fresh_at_.reset();
    start_.swap(halfway_);
  }
  if (events_.size() == kEventsPerSnapshot) take_snapshot(states, halfway_);
  events_.push_back(event);
}

bool History::load_start(StateSet& states) const {
  if (fresh_at_) {
    states.start(*fresh_at_);
    return true;
  }
  if (start_.empty()) return false;
  ByteReader in(start_);
  states.load(in);
  return true;
}

void History::save(ByteWriter& out, const Property& property, Instant reference) const {
  save_date(out, fresh_at_, reference);
  out.text(start_);
  out.text(halfway_);
  out.natural(events_.size());
  for (const Event& event : events_) event.save(out, property, reference);
}

void History::load(ByteReader& in, const Property& property, Instant reference) {
  fresh_at_ = load_date(in, reference);
  start_ = in.text();
  halfway_ = in.text();
  events_.resize(in.below(2 * kEventsPerSnapshot + 1));
  for (Event& event : events_) event = Event::load(in, property, reference);
}

}  // namespace skewmon::internal
