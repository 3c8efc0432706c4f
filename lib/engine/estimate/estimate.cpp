#include "engine/estimate/estimate.h"

#include "base/invariant.h"

namespace skewmon::internal {

void Estimate::start(Instant date) {
  set_.window().clear();
  restart(Moment::at(date), 1);
}

void Estimate::restart(Moment from, uint32_t max_states) {
  form_ = exact_.restart(from, max_states) ? Form::kExact : Form::kApproximate;
  if (form_ == Form::kApproximate) approximate_.restart();
}

bool Estimate::carry_on(Moment from, bool keeps_clocks) {
  set_.set_now(from);
  set_.compact();
  if (form_ != Form::kExact) {
    has_open_event() ? approximate_.carry_on() : become_exact();
    return false;
  }
  const bool forgets = !keeps_clocks && (set_.window().untie() || set_.has_hidden_clocks());
  if (forgets) {
    for (State& state : set_.states()) state.hidden.forget_all(state.zone);
  }
  exact_.restrict_to({set_.axis().from(from)}, forgets || keeps_clocks);
  return forgets;
}

void Estimate::leave_approximation() {
  SKEWMON_INVARIANT(form_ == Form::kApproximate);
  set_.set_now(approximate_.end());
  become_exact();
}

// Every event is over, so no clock is reset later than now.
void Estimate::become_exact() {
  const DateAxis& axis = set_.axis();
  Guard known{axis.from(set_.now())};
  for (ClockId clock = 1; clock < axis.clock; ++clock)
    known.push_back({axis.clock, clock, Bound::at_most((set_.now().instant() - axis.base).ns)});
  form_ = Form::kExact;
  set_.window().clear();
  exact_.restrict_to(std::move(known));
}

void Estimate::suspend() {
  form_ = Form::kSuspended;
  set_.clear();
}

void Estimate::move_to(Moment now) {
  form_ == Form::kApproximate ? approximate_.move_to(now) : set_.move_to(now);
}

void Estimate::admit(const Event& event, bool is_alone) {
  SKEWMON_INVARIANT(has_zones());
  if (form_ == Form::kExact && is_alone && exact_.admit_alone(event)) return;
  const Window::Placement placement = set_.window().add(event);
  if (form_ == Form::kApproximate) return approximate_.admit(event);
  if (form_ == Form::kExact)
    set_.window().has_cuts(set_.now()) ? exact_.admit(event, placement) : approximate();
}

bool Estimate::work(Budget& budget, uint32_t max_states) {
  const ExactEstimate::Progress progress = exact_.work(budget, max_states);
  // With no event open the states are whole, and there is no order to give up.
  if (progress == ExactEstimate::Progress::kTooLarge && has_open_event()) approximate();
  return progress != ExactEstimate::Progress::kUnfinished;
}

void Estimate::approximate() {
  form_ = Form::kApproximate;
  approximate_.widen();
}

StateSet& Estimate::restore(Form form, Moment now, Instant base, ApproximateEstimate::Knowledge known) {
  form_ = form;
  approximate_.restore(std::move(known));
  set_.clear(now, base);
  set_.window().clear();
  return set_;
}

}  // namespace skewmon::internal
