#include "support/truth.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>

#include "support/real_runs.h"

namespace skewmon::internal {
namespace {

// False only when no run can come to hold, as with every pattern.
bool may_hold(const Property& property) {
  const Automaton& automaton = property.spec().automaton;
  for (LocationId location = kViolated + 1; location < automaton.locations.size(); ++location) {
    if (!property.verdict_sets(location).inevitable.empty()) return true;
  }
  return std::any_of(automaton.edges.begin(), automaton.edges.end(),
                     [](const Edge& edge) { return edge.to == kSatisfied; });
}

// Follows the verdicts of one key. An `inconclusive` does not say how its round ended, so it keeps the real
// run of every reading that the verdicts allow, and finds fault when none is left.
class KeyJudge {
 public:
  KeyJudge(const Scenario& scenario, const std::string& key, TruthCounts& counts)
      : real_(scenario, key),
        rearm_(scenario.property->spec().rearm),
        may_hold_(may_hold(*scenario.property)),
        counts_(counts),
        runs_{real_.first()},
        last_(scenario.origin) {}

  // These return the fault, or nothing.
  std::string take(VerdictKind kind, Instant at) {
    if (finished_) return "it follows the last verdict";
    if (at < std::exchange(last_, at) || at > real_.frontier()) return "its date is out of order";
    if (doubt_ && !is_definitive(kind)) return "the round is already in doubt";
    if (std::string fault = expect_reported_before(at); !fault.empty()) return fault;
    if (std::string fault = keep([&](const RealRun& run) { return allows(run, kind, at); }); !fault.empty())
      return "it is contradicted by " + fault;

    counts_.doubts += kind == VerdictKind::kPossiblyFalse || kind == VerdictKind::kInconclusive ? 1 : 0;
    if (!is_definitive(kind)) {
      doubt_ = {kind == VerdictKind::kPossiblyTrue ? Outcome::kHolds : Outcome::kFails, at};
      return {};
    }
    if (all_are(Outcome::kFails, at + kNanosecond)) ++counts_.violations;
    if (kind != VerdictKind::kInconclusive &&
        all_are(kind == VerdictKind::kTrue ? Outcome::kHolds : Outcome::kFails, at + kNanosecond)) {
      ++counts_.certain;
    }
    finished_ = !rearm_;
    if (finished_) return {};
    runs_ = kind == VerdictKind::kInconclusive ? after_inconclusive(at) : std::vector{real_.after(at)};
    doubt_.reset();
    return runs_.empty() ? "no timing can hold, and no doubt is due to close" : "";
  }

  std::string finish() {
    if (finished_) return {};
    std::string fault = expect_reported_before(real_.frontier() + kNanosecond);
    if (fault.empty() && all_are(Outcome::kFails, real_.frontier())) ++counts_.violations;
    return fault;
  }

 private:
  struct Doubt {
    Outcome outcome = Outcome::kFails;
    Instant since;
  };

  static bool allows(const RealRun& run, VerdictKind kind, Instant at) {
    if (at < run.start) return run.blind;
    if (kind == VerdictKind::kTrue) return run.outcome_at(at + kNanosecond) == Outcome::kHolds;
    if (kind == VerdictKind::kFalse) return run.outcome_at(at + kNanosecond) == Outcome::kFails;
    if (kind == VerdictKind::kPossiblyTrue) return run.outcome_at(at) != Outcome::kFails;
    return kind != VerdictKind::kPossiblyFalse || run.outcome_at(at) != Outcome::kHolds;
  }

  [[nodiscard]] Instant closing() const { return doubt_->since + 2 * real_.largest_skew(); }

  [[nodiscard]] bool is_reported(Outcome outcome) const {
    return outcome == Outcome::kUndecided || (doubt_ && doubt_->outcome == outcome);
  }

  [[nodiscard]] bool all_are(Outcome outcome, Instant date) const {
    return std::all_of(runs_.begin(), runs_.end(), [&](const RealRun& run) {
      return run.start <= date && run.outcome_at(date) == outcome;
    });
  }

  std::string expect_reported_before(Instant date) {
    if (rearm_ && doubt_ && closing() + kNanosecond < date) return "a doubt has outlasted two skews";
    const std::string fault =
        keep([&](const RealRun& run) { return is_reported(run.outcome_at(date - kNanosecond)); });
    return fault.empty() ? fault : "nothing was reported of " + fault;
  }

  // Describes the first run when it keeps none.
  template <typename Predicate>
  std::string keep(Predicate fits) {
    const RealRun first = runs_.front();
    std::erase_if(runs_, [&](const RealRun& run) { return !fits(run); });
    if (!runs_.empty()) return {};
    if (first.outcome == Outcome::kUndecided)
      return fmt::format("the real run from {}, which is never decided", first.start.ns);
    return fmt::format("the real run from {}, which {} at {}", first.start.ns,
                       first.outcome == Outcome::kFails ? "fails" : "holds", first.decided.ns);
  }

  std::vector<RealRun> after_inconclusive(Instant at) {
    std::vector<RealRun> next;
    const auto add = [&](const std::vector<RealRun>& runs) {
      for (const RealRun& run : runs) {
        if (std::find(next.begin(), next.end(), run) == next.end()) next.push_back(run);
      }
    };
    if (doubt_ && at == closing()) {
      for (const RealRun& run : runs_) {
        const Outcome outcome = run.outcome_at(at + kNanosecond);
        if (is_reported(outcome))
          add(outcome == Outcome::kUndecided ? std::vector{run} : real_.after_quiet(at));
      }
      if (!may_hold_ && all_are(Outcome::kUndecided, at + kNanosecond)) ++counts_.carried;
    }
    if (may_hold_) {
      add({real_.after(at)});
      add(real_.after_unreported_rounds(at));
    }
    return next;
  }

  RealRuns real_;
  bool rearm_;
  bool may_hold_;
  TruthCounts& counts_;
  std::vector<RealRun> runs_;  // never empty before a fault
  std::optional<Doubt> doubt_;
  Instant last_;
  bool finished_ = false;
};

}  // namespace

TruthCounts& TruthCounts::operator+=(const TruthCounts& other) {
  certain += other.certain;
  doubts += other.doubts;
  violations += other.violations;
  carried += other.carried;
  return *this;
}

TruthReport check_truth(const Scenario& scenario, const std::vector<Verdict>& verdicts) {
  std::map<std::string, std::vector<const Verdict*>> by_key;
  for (const std::string& key : keys_of(scenario)) by_key.try_emplace(key);
  for (const Verdict& verdict : verdicts) {
    if (!by_key.contains(verdict.key)) return {fmt::format("key \"{}\" has no run", verdict.key), {}};
    by_key[verdict.key].push_back(&verdict);
  }
  TruthCounts counts;
  for (const auto& [key, of_key] : by_key) {
    KeyJudge judge(scenario, key, counts);
    for (const Verdict* verdict : of_key) {
      const std::string fault = judge.take(verdict->kind, verdict->at);
      if (fault.empty()) continue;
      return {fmt::format("key \"{}\", {} at {}: {}", key, name_of(verdict->kind), verdict->at.ns, fault),
              counts};
    }
    if (const std::string fault = judge.finish(); !fault.empty())
      return {fmt::format("key \"{}\", at the frontier: {}", key, fault), counts};
  }
  return {{}, counts};
}

}  // namespace skewmon::internal
