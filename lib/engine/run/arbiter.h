// Works on a run that has zones: it admits events to the estimate, has the rounds rule on what that foresees,
// and has the verdicts explained. A course says when each is due.
#pragma once

#include <memory>

#include "engine/explain/explainer.h"
#include "engine/run/run_context.h"
#include "engine/run/run_parts.h"

namespace skewmon::internal {

class Arbiter {
 public:
  // `parts` must outlive this.
  explicit Arbiter(RunParts& parts) : parts_(parts) {}

  // Calls `proceed` until it returns false, and completes in between what each call has begun. So it may call
  // one of the methods below. False when the budget ran out first.
  template <typename Proceed>
  [[nodiscard]] bool work(RunContext& context, Proceed proceed) {
    while (finish(context)) {
      if (sharpening_) {
        rule(parts_.estimate.now(), context);
      } else if (!proceed()) {
        return true;
      }
      context.budget.spend(kCostOfPiece + parts_.pairing.held());
      if (context.budget.is_spent()) break;
    }
    return false;
  }

  // Events come in the order of `earliest`, once the moments before that are ruled on. False when it has only
  // started the round that the event belongs to, and must be called again.
  bool try_to_admit(const Event& event, const RunContext& context);
  // The same for a round that is under way. With `is_alone`, no other event overlaps it.
  void admit(const Event& event, bool is_alone);
  // As ExactEstimate::admit_unseen().
  void admit_unseen(const Event& event);
  // For the run's next_change(). It may only find that to be later.
  void rule(Moment moment, RunContext& context);

 private:
  static constexpr uint64_t kCostOfPiece = 16;  // in units of a Budget

  [[nodiscard]] bool finish(RunContext& context);
  void prepare_for(const Event& event);
  // True when a ruling is due for certain.
  bool sharpen(Moment moment);
  void restart_estimate(const RunContext& context);
  void report(Finding finding, RunContext& context);

  RunParts& parts_;
  // The work in hand. There is none once work() has returned true.
  bool round_is_new_ = false;  // the history restarts once the estimate has
  std::unique_ptr<Sharpening> sharpening_;
  bool clocks_outlast_round_ = false;  // by the last sharpening
  std::unique_ptr<Explainer> explainer_;
};

}  // namespace skewmon::internal
