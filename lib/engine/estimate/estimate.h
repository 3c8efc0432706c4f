// The state estimate of a run: the undecided configurations that its events allow. It has one of five forms
// at a time, and this class alone knows when one gives way to another.
//
//   plain ──in doubt──▶ exact ◀──no event open── approximate      suspended: between rounds
//     ▲──────fresh───────┘ └────past max_states──────▲
//
// For a sharp property, proven stands in for plain, and only a new run starts with it.
#pragma once

#include "engine/estimate/approximate_estimate.h"
#include "engine/estimate/exact_estimate.h"
#include "engine/estimate/plain_estimate.h"
#include "engine/estimate/proven_estimate.h"
#include "engine/estimate/sharpening.h"

namespace skewmon::internal {

// What every form can be asked.
template <typename T>
concept EstimateForm = requires(T form, const T& seen, ByteWriter& out, ByteReader& in) {
  { seen.outlook() } -> std::same_as<const Outlook&>;
  { seen.now() } -> std::same_as<Moment>;
  { seen.end() } -> std::same_as<Moment>;
  { seen.state_count() } -> std::same_as<size_t>;
  { seen.waits() } -> std::same_as<std::vector<Wait>>;
  form.refresh_outlook();
  form.pack(out);
  form.unpack(in);
};

class Estimate {
 public:
  enum class Form : uint8_t { kPlain, kProven, kExact, kApproximate, kSuspended };

 private:
  template <typename Self, typename Visitor>
  static decltype(auto) visit(Self& self, Visitor visitor) {
    if (self.form_ == Form::kPlain) return visitor(self.plain_);
    if (self.form_ == Form::kExact) return visitor(self.exact_);
    if (self.form_ == Form::kProven) return visitor(self.proven_);
    if (self.form_ == Form::kApproximate) return visitor(self.approximate_);
    return visitor(self.suspended_);
  }

 public:
  explicit Estimate(const Property& property)
      : set_(property),
        plain_(property),
        proven_(property),
        exact_(set_),
        approximate_(set_),
        suspended_(set_) {}
  Estimate(const Estimate&) = delete;
  Estimate& operator=(const Estimate&) = delete;
  Estimate(Estimate&&) = delete;
  Estimate& operator=(Estimate&&) = delete;
  ~Estimate() = default;

  [[nodiscard]] Form form() const { return form_; }
  [[nodiscard]] bool has_zones() const { return form_ > Form::kProven; }
  [[nodiscard]] const Outlook& outlook() const {
    return visit(*this, [](const EstimateForm auto& form) -> const Outlook& { return form.outlook(); });
  }
  void refresh_outlook() {
    visit(*this, [](auto& form) { form.refresh_outlook(); });
  }
  // Nothing before this moment is of interest any more.
  [[nodiscard]] Moment now() const {
    return visit(*this, [](const auto& form) { return form.now(); });
  }
  // When leave_approximation() is due.
  [[nodiscard]] Moment end() const {
    return visit(*this, [](const auto& form) { return form.end(); });
  }
  [[nodiscard]] size_t state_count() const {
    return visit(*this, [](const auto& form) { return form.state_count(); });
  }
  [[nodiscard]] std::vector<Wait> waits() const {
    return visit(*this, [](const auto& form) { return form.waits(); });
  }

  [[nodiscard]] bool can_be_plain(uint32_t max_states) const {
    return plain_.is_possible() && max_states >= PlainEstimate::kLeastMaxStates;
  }
  // These two need can_be_plain(), and a property that is not sharp. The first begins an episode that has no
  // event yet.
  void start_plain() {
    plain_.clear();
    form_ = Form::kPlain;
  }
  // Leaves another form for an episode of this event. False, with no change, if it is not plain.
  [[nodiscard]] bool become_plain(const Event& event) {
    plain_.clear();
    if (!plain_.admit(event)) return false;
    form_ = Form::kPlain;
    return true;
  }
  // Needs the plain form. After false, episode() holds the events that still matter, without this one.
  [[nodiscard]] bool admit_plainly(const Event& event) {
    if (plain_.is_over(event.earliest)) plain_.clear();
    return plain_.admit(event);
  }
  [[nodiscard]] std::span<const PlainEstimate::Step> episode() const { return plain_.steps(); }
  // Needs can_be_plain(), and a sharp property. Begins an episode that has no arrival yet.
  void start_proven() {
    proven_.clear();
    form_ = Form::kProven;
  }
  [[nodiscard]] ProvenEstimate& proven() { return proven_; }
  [[nodiscard]] const ProvenEstimate& proven() const { return proven_; }

  // The initial location, with no event.
  void start(Instant date);
  // The methods from here on are for the other forms. Call finish() after each that changes the states.
  // The initial location again. Each open event may have happened already, or be still to come.
  void restart(Moment from, uint32_t max_states);
  // Keeps the configurations that are undecided at `from`, and forgets what became of the others. Without
  // `keeps_clocks` it forgets the hidden clocks too, since the real ones may have been among those others,
  // and returns true when there were any.
  bool carry_on(Moment from, bool keeps_clocks);
  void leave_approximation();
  // Needs the exact form, and is for its present moment.
  [[nodiscard]] Sharpening sharpening(std::span<const Event> past, const std::deque<Event>& upcoming,
                                      Sharpening::Question question) {
    return {set_, past, upcoming, question};
  }
  // Drops all states. Events admitted until restart() only wait in the window.
  void suspend();

  // Drops what lies before `now`. The caller has read the outlook up to there.
  void move_to(Moment now);
  // Needs move_to(event.earliest), unless suspended. With `is_alone`, no other event overlaps it.
  void admit(const Event& event, bool is_alone);
  // As ExactEstimate::admit_unseen().
  void admit_unseen(const Event& event) { exact_.admit_unseen(event); }
  // False when the budget ran out first. Until it returns true, only questions may be asked.
  [[nodiscard]] bool finish(Budget& budget, uint32_t max_states) {
    return !exact_.has_work() || work(budget, max_states);
  }

  // As StateSet::is_fresh().
  [[nodiscard]] bool is_fresh() const { return form_ == Form::kExact && set_.is_fresh(); }
  [[nodiscard]] const StateSet& set() const { return set_; }
  [[nodiscard]] const ApproximateEstimate::Knowledge& approximation() const {
    return approximate_.knowledge();
  }

  // Drops what no longer counts, so that set() is what needs storing.
  void compact() { set_.compact(); }
  // Takes a form with zones, and returns its set for the caller to fill. `known` is for the approximate one.
  StateSet& restore(Form form, Moment now, Instant base, ApproximateEstimate::Knowledge known);
  void pack(ByteWriter& out) {
    out.natural(static_cast<uint64_t>(form_));
    visit(*this, [&](auto& form) { form.pack(out); });
  }
  void unpack(ByteReader& in) {
    form_ = static_cast<Form>(in.natural());
    visit(*this, [&](auto& form) { form.unpack(in); });
  }

 private:
  bool work(Budget& budget, uint32_t max_states);
  [[nodiscard]] bool has_open_event() const {
    return set_.window().next_closing(set_.now()) != Moment::never();
  }
  void approximate();
  void become_exact();

  StateSet set_;
  PlainEstimate plain_;
  ProvenEstimate proven_;
  ExactEstimate exact_;
  ApproximateEstimate approximate_;
  SuspendedEstimate suspended_;
  Form form_ = Form::kSuspended;
};

}  // namespace skewmon::internal
