#include "report/messages.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <set>

#include "time/time_text.h"

namespace skewmon::internal {
namespace {

constexpr size_t kWaitingRunsShown = 10;
constexpr size_t kEventsNamed = 6;

void describe_timing(const Timing& timing, const Automaton& automaton, v1::Explanation::Timing& out) {
  out.set_outcome(static_cast<v1::Explanation::Timing::Outcome>(timing.outcome));
  out.set_from_ns(timing.from.ns);
  out.set_location(automaton.locations[timing.location].name);
  for (const auto& [clock, value] : timing.clocks) {
    v1::Explanation::Timing::Clock& described = *out.add_clocks();
    described.set_name(automaton.clocks[clock - 1]);
    described.set_value_ns(value.ns);
  }
  for (const Timing::Step& step : timing.steps) {
    v1::Explanation::Timing::Step& described = *out.add_steps();
    described.set_event(static_cast<uint32_t>(step.event));
    described.set_at_ns(step.at.ns);
  }
  out.set_until_ns(timing.until.ns);
}

void describe_event(const Explanation::Event& event, const Property& property, v1::Explanation::Event& out) {
  const ActionName& name = property.letters()[property.machine().letter(event.action).value_or(0)].name;
  out.set_host(name.host);
  out.set_action(name.action);
  out.set_stamp_ns(event.stamp.ns);
  out.set_earliest_ns(event.earliest.ns);
  out.set_latest_ns(event.latest.ns);
  out.set_instance(event.instance);
}

std::string remedy_for(const Contradiction& contradiction, const std::set<std::string>& hosts) {
  std::vector<std::string> values;
  if (contradiction.least_jitter)
    values.push_back("`jitter` at least " + to_text(*contradiction.least_jitter));
  if (contradiction.least_skew) values.push_back("each skew at least " + to_text(*contradiction.least_skew));
  if (values.empty()) return "check `drift`, `jitter`, the skews and `causes`";
  return fmt::format("they would fit with {} on {}, unless `causes` or `drift` is wrong",
                     absl::StrJoin(values, " or "), absl::StrJoin(hosts, " and "));
}

void add_awaited_actions(const Property& property, LocationId location, v1::Status::Wait& out) {
  const auto moves_on = [&](const Move& move) {
    return move.target != kViolated && (move.target != location || move.reset != 0);
  };
  for (Letter letter = 0; letter < property.letters().size(); ++letter) {
    const std::vector<Move>& moves = property.machine().moves(location, letter);
    if (std::any_of(moves.begin(), moves.end(), moves_on)) out.add_actions(property.letters()[letter].label);
  }
}

}  // namespace

void add_caveat(v1::Verdict& out, const char* kind, const std::string& message, const std::string& host) {
  v1::Caveat& caveat = *out.add_caveats();
  caveat.set_kind(kind);
  caveat.set_host(host);
  caveat.set_message(message);
}

void describe_verdict(const Verdict& verdict, v1::Verdict& out) {
  const PropertySpec& spec = verdict.property->spec();
  out.set_property(spec.name);
  out.set_key(verdict.key);
  out.set_kind(static_cast<v1::Verdict::Kind>(verdict.kind));
  out.set_at_ns(verdict.at.ns);
  if (verdict.approximate) {
    add_caveat(
        out, "approximate",
        fmt::format("too many events overlapped for max_states = {} or for {} hosts{}, so timings that "
                    "cannot occur were counted too; true and false still hold, but may be late",
                    spec.max_states, kMostLanes,
                    verdict.clocks.lossy_until ? ", or too many clocks had to be remembered" : ""));
  }
  if (verdict.contradicted)
    add_caveat(out, "clock", "no timing fitted what the file declares of the clocks, so that was loosened");
  if (verdict.clocks.has_guessed_pairs) {
    add_caveat(out, "pairing",
               "causes or effects on different clocks overlap, and may be paired wrongly; give each call its "
               "own key");
  }
  if (verdict.keys_refused) {
    add_caveat(out, "key_limit", "max_keys was reached, so this key may have lost events");
  }
  if (!verdict.explanation) return;
  v1::Explanation& explanation = *out.mutable_explanation();
  explanation.set_reason(verdict.explanation->reason);
  explanation.set_rule(printable(verdict.explanation->rule.text()));
  for (const Explanation::Event& event : verdict.explanation->events)
    describe_event(event, *verdict.property, *explanation.add_events());
  if (const std::optional<Explanation::Span>& span = verdict.explanation->duration) {
    v1::Explanation::Duration& duration = *explanation.mutable_duration();
    duration.set_from(static_cast<uint32_t>(span->from));
    duration.set_to(static_cast<uint32_t>(span->to));
    duration.set_least_ns(span->least.ns);
    duration.set_most_ns(span->most.ns);
    duration.set_bound_ns(span->bound.ns);
  }
  for (const Timing& timing : verdict.explanation->timings)
    describe_timing(timing, spec.automaton, *explanation.add_timings());
}

void describe_property(const Sweep& sweep, v1::Status::Property& out) {
  const Property& property = sweep.property();
  out.set_name(property.name());
  out.set_per_key(property.spec().per_key);
  out.set_verdict(static_cast<v1::Verdict::Kind>(sweep.verdict()));
  out.set_finished(sweep.is_finished());
  if (const std::optional<Instant> origin = sweep.origin()) out.set_origin_ns(origin->ns);
  const Frontier frontier = sweep.frontier();
  if (frontier.date) out.set_frontier_ns(frontier.date->ns);
  out.set_held_back_by(sweep.host_of(frontier.held_by));
  const PropertyCounts& counts = sweep.counts();
  out.set_events(counts.events);
  for (const Input& input : sweep.inputs()) out.set_queued_events(out.queued_events() + input.queue.size());
  out.set_keyless_events(counts.keyless_events);
  out.set_refused_events(counts.refused_events);
  out.set_free_effects(counts.free_effects);
  out.set_contradictions(counts.contradictions);
  out.set_open_keys(sweep.open_keys());
  out.set_states(sweep.state_count());
  for (const uint64_t count : counts.verdicts) out.add_verdicts(count);
  for (const WaitingRun& run : sweep.waiting_runs(kWaitingRunsShown)) {
    for (const Wait& wait : run.waits) {
      v1::Status::Wait& described = *out.add_waiting();
      described.set_key(run.key);
      described.set_verdict(static_cast<v1::Verdict::Kind>(run.verdict));
      described.set_location(property.automaton().locations[wait.location].name);
      add_awaited_actions(property, wait.location, described);
      if (wait.deadline) described.set_deadline_ns(wait.deadline->ns);
    }
  }
}

v1::Notice key_limit_notice(const Sweep& sweep) {
  v1::Notice notice;
  notice.set_kind("key_limit");
  notice.set_property(sweep.property().name());
  notice.set_message(fmt::format(
      "property {} has reached max_keys = {}, and has not monitored {} of new keys; raise max_keys",
      quote(sweep.property().name()), sweep.property().spec().max_keys,
      count_of(sweep.counts().refused_events, "event")));
  return notice;
}

v1::Notice no_key_notice(const Sweep& sweep) {
  v1::Notice notice;
  notice.set_kind("no_key");
  notice.set_property(sweep.property().name());
  notice.set_message("property " + quote(notice.property()) +
                     " is per key, and cannot use events that have none; give them a key");
  return notice;
}

v1::Notice contradiction_notice(const Contradiction& contradiction) {
  v1::Notice notice;
  notice.set_kind("clock");
  notice.set_property(contradiction.property->name());
  v1::Contradiction& described = *notice.mutable_contradiction();
  described.set_key(contradiction.key);
  if (contradiction.least_jitter) described.set_least_jitter_ns(contradiction.least_jitter->ns);
  if (contradiction.least_skew) described.set_least_skew_ns(contradiction.least_skew->ns);
  std::set<std::string> hosts;
  std::vector<std::string> events;
  for (const Explanation::Event& event : contradiction.events) {
    v1::Explanation::Event& named = *described.add_events();
    describe_event(event, *contradiction.property, named);
    hosts.insert(quote(named.host()));
    if (events.size() < kEventsNamed)
      events.push_back(fmt::format("{}/{} stamped {}", named.host(), named.action(), to_text(event.stamp)));
    notice.set_from_ns(notice.has_from_ns() ? std::min(notice.from_ns(), event.earliest.ns)
                                            : event.earliest.ns);
    notice.set_to_ns(notice.has_to_ns() ? std::max(notice.to_ns(), event.latest.ns) : event.latest.ns);
  }
  if (contradiction.events.size() > kEventsNamed)
    events.push_back(fmt::format("{} more", contradiction.events.size() - kEventsNamed));
  if (contradiction.events.size() == 1) events.emplace_back("earlier ones");
  if (hosts.size() == 1) notice.set_host(described.events(0).host());
  notice.set_message(
      fmt::format("property {}{} has events that no timing fits{}: {}; {}", quote(notice.property()),
                  contradiction.key.empty() ? "" : ", key " + quote(contradiction.key) + ",",
                  contradiction.number < 10
                      ? ""
                      : fmt::format(" ({} times so far, and not all are told)", contradiction.number),
                  absl::StrJoin(events, ", "), remedy_for(contradiction, hosts)));
  return notice;
}

std::string_view name_of(v1::Verdict::Kind kind) {
  return v1::Verdict::Kind_IsValid(kind) ? name_of(static_cast<VerdictKind>(kind)) : "unknown";
}

}  // namespace skewmon::internal
