#include "property/patterns.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace skewmon::internal::patterns {
namespace {

Constraint at_most(ClockId clock, Duration bound) { return {clock, 0, Bound::at_most(bound.ns)}; }
Constraint below(ClockId clock, Duration bound) { return {clock, 0, Bound::below(bound.ns)}; }

void require_distinct(const Label& a, const Label& b) {
  if (std::find_first_of(a.actions.begin(), a.actions.end(), b.actions.begin(), b.actions.end()) !=
      a.actions.end()) {
    throw InputError(fmt::format(
        "{} and {} name the same action; for the time between repeats, use the pattern \"recurrence\" or "
        "\"separation\"",
        quote(a.text), quote(b.text)));
  }
}

struct Evidence {
  bool is_own = false;
  bool is_recent = false;
};

class Builder {
 public:
  explicit Builder(std::string_view initial) { automaton_.initial = automaton_.location(initial); }

  ClockId clock(std::string_view name) { return automaton_.add_clock(name); }
  void edge(std::string_view from, const Label& on, std::string_view to, Guard when = {},
            ClockSet reset = 0) {
    automaton_.edges.push_back(
        {automaton_.location(from), on, std::move(when), reset, automaton_.location(to), {}});
  }
  void deadline(std::string_view from, ClockId clock, Duration within) {
    automaton_.deadlines.push_back(
        {automaton_.location(from), at_most(clock, within).negated(), kViolated, {}});
  }
  Automaton finish(Evidence evidence) {
    automaton_.fails_on_its_own = evidence.is_own;
    automaton_.fails_on_recent_events = evidence.is_recent;
    automaton_.accept_all();
    return std::move(automaton_);
  }

 private:
  Automaton automaton_;
};

}  // namespace

Automaton response(const Label& trigger, const Label& response, Duration within,
                   std::optional<Duration> at_least) {
  require_distinct(trigger, response);
  if (at_least && *at_least > within)
    throw InputError("`at_least` exceeds `within`, so no response is in time");
  Builder build("idle");
  const ClockId first = build.clock("x");
  build.deadline("waiting", first, within);
  if (!at_least) {
    build.edge("idle", trigger, "waiting", {}, only(first));
    build.edge("waiting", response, "idle");
    return build.finish({.is_own = true, .is_recent = true});
  }
  const ClockId last = build.clock("y");
  build.edge("idle", trigger, "waiting", {}, only(first) | only(last));
  build.edge("waiting", trigger, "waiting", {}, only(last));
  build.edge("waiting", response, "idle", {below(last, *at_least).negated()});
  build.edge("waiting", response, "violated", {below(last, *at_least)});
  return build.finish({.is_own = true, .is_recent = true});
}

Automaton precedence(const Label& trigger, const Label& response, Duration within) {
  require_distinct(trigger, response);
  Builder build("idle");
  const ClockId x = build.clock("x");
  build.edge("idle", trigger, "allowed", {}, only(x));
  build.edge("idle", response, "violated");
  build.edge("allowed", trigger, "allowed", {}, only(x));
  build.edge("allowed", response, "violated", {at_most(x, within).negated()});
  return build.finish({.is_recent = true});
}

Automaton absence(const Label& trigger, const Label& forbidden, std::optional<Duration> within) {
  require_distinct(trigger, forbidden);
  Builder build("idle");
  const ClockId x = within ? build.clock("x") : 0;
  build.edge("idle", trigger, "barred", {}, only(x));
  if (within) build.edge("barred", trigger, "barred", {}, only(x));
  build.edge("barred", forbidden, "violated", within ? Guard{at_most(x, *within)} : Guard{});
  return build.finish({.is_own = true, .is_recent = within.has_value()});
}

Automaton recurrence(const Label& action, Duration within, bool from_start) {
  if (within == Duration{}) throw InputError("`within` must be above zero for a recurrence");
  Builder build(from_start ? "waiting" : "unseen");
  const ClockId x = build.clock("x");
  if (!from_start) build.edge("unseen", action, "waiting", {}, only(x));
  build.edge("waiting", action, "waiting", {}, only(x));
  build.deadline("waiting", x, within);
  return build.finish({.is_own = true, .is_recent = true});
}

Automaton separation(const Label& action, Duration at_least) {
  Builder build("idle");
  const ClockId x = build.clock("x");
  build.edge("idle", action, "recent", {}, only(x));
  build.edge("recent", action, "recent", {below(x, at_least).negated()}, only(x));
  build.edge("recent", action, "violated", {below(x, at_least)});
  return build.finish({.is_own = true, .is_recent = true});
}

Automaton sequence(const std::vector<Label>& steps, Duration within) {
  if (steps.size() < 2) throw InputError("a sequence needs two `steps` or more");
  const auto awaiting = [&](size_t step) {
    return step % steps.size() == 0 ? std::string("idle") : fmt::format("step_{}", step + 1);
  };
  Builder build("idle");
  const ClockId x = build.clock("x");
  for (size_t step = 0; step < steps.size(); ++step) {
    build.edge(awaiting(step), steps[step], awaiting(step + 1), {}, step == 0 ? only(x) : 0);
    if (step > 0) build.deadline(awaiting(step), x, within);
  }
  return build.finish({});
}

Automaton mutual_exclusion(const Label& acquire, const Label& release, const Hosts& hosts) {
  require_distinct(acquire, release);
  if (acquire.actions.size() < 2) {
    throw InputError("only one host declares " + quote(acquire.text) +
                     "; declare it on each host that competes");
  }
  Builder build("free");
  for (const ActionId mine : acquire.actions) {
    const HostId host = hosts.owner(mine);
    const auto let_go = std::find_if(release.actions.begin(), release.actions.end(),
                                     [&](ActionId action) { return hosts.owner(action) == host; });
    if (let_go == release.actions.end()) {
      throw InputError(fmt::format("host {} declares {} but not {}; add it to the host's `actions`",
                                   quote(hosts[host].name), quote(acquire.text), quote(release.text)));
    }
    Label others{acquire.text + " on another host", acquire.actions};
    std::erase(others.actions, mine);
    const std::string held = "held_by_" + hosts[host].name;
    build.edge("free", {hosts.label(mine), {mine}}, held);
    build.edge(held, {hosts.label(*let_go), {*let_go}}, "free");
    build.edge(held, others, "violated");
  }
  Automaton automaton = build.finish({.is_own = true});
  automaton.for_hosts = [acquire = acquire.text, release = release.text](const Hosts& others) {
    return mutual_exclusion(Label::resolve(acquire, others), Label::resolve(release, others), others);
  };
  return automaton;
}

}  // namespace skewmon::internal::patterns
