#include "report/messages.h"

#include <fmt/core.h>

namespace skewmon::internal {
namespace {

constexpr size_t kWaitingRunsShown = 10;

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

}  // namespace

void add_caveat(v1::Verdict& out, const char* kind, const std::string& message, const std::string& host) {
  v1::Caveat& caveat = *out.add_caveats();
  caveat.set_kind(kind);
  caveat.set_host(host);
  caveat.set_message(message);
}

void describe_verdict(const Verdict& verdict, const Hosts& hosts, v1::Verdict& out) {
  const PropertySpec& spec = verdict.property->spec();
  out.set_property(spec.name);
  out.set_key(verdict.key);
  out.set_kind(static_cast<v1::Verdict::Kind>(verdict.kind));
  out.set_at_ns(verdict.at.ns);
  if (verdict.approximate) {
    add_caveat(out, "approximate",
               fmt::format("too many events overlapped for max_states = {} or for {} hosts, so timings that "
                           "cannot occur were counted too; true and false still hold, but may be late",
                           spec.max_states, kMostLanes));
  }
  if (verdict.keys_refused) {
    add_caveat(out, "key_limit",
               fmt::format("max_keys = {} was reached, so this key may have lost events", spec.max_keys));
  }
  if (!verdict.explanation) return;
  v1::Explanation& explanation = *out.mutable_explanation();
  explanation.set_reason(verdict.explanation->reason);
  explanation.set_rule(printable(verdict.explanation->rule.text()));
  for (const Explanation::Event& event : verdict.explanation->events) {
    v1::Explanation::Event& described = *explanation.add_events();
    described.set_host(hosts[hosts.owner(event.action)].name);
    described.set_action(hosts.action_name(event.action));
    described.set_stamp_ns(event.stamp.ns);
    described.set_earliest_ns(event.earliest.ns);
    described.set_latest_ns(event.latest.ns);
  }
  for (const Timing& timing : verdict.explanation->timings)
    describe_timing(timing, spec.automaton, *explanation.add_timings());
}

void describe_property(PropertyMonitor& monitor, const Hosts& hosts, v1::Status::Property& out) {
  const Property& property = monitor.property();
  out.set_name(property.name());
  out.set_per_key(property.spec().per_key);
  out.set_verdict(static_cast<v1::Verdict::Kind>(monitor.verdict()));
  out.set_finished(monitor.is_finished());
  if (const std::optional<Instant> origin = monitor.origin()) out.set_origin_ns(origin->ns);
  const Frontier frontier = monitor.frontier();
  if (frontier.date) out.set_frontier_ns(frontier.date->ns);
  out.set_held_back_by(hosts[frontier.held_by].name);
  const PropertyCounts& counts = monitor.counts();
  out.set_events(counts.events);
  for (size_t input = 0; input < property.listened().size(); ++input) {
    out.set_queued_events(out.queued_events() + monitor.queued_events(input));
  }
  out.set_keyless_events(counts.keyless_events);
  out.set_refused_events(counts.refused_events);
  out.set_free_effects(counts.free_effects);
  out.set_open_keys(monitor.open_keys());
  out.set_states(monitor.state_count());
  for (const uint64_t count : counts.verdicts) out.add_verdicts(count);
  for (const WaitingRun& run : monitor.waiting_runs(kWaitingRunsShown)) {
    for (const Wait& wait : run.waits) {
      v1::Status::Wait& described = *out.add_waiting();
      described.set_key(run.key);
      described.set_verdict(static_cast<v1::Verdict::Kind>(run.verdict));
      described.set_location(property.automaton().locations[wait.location].name);
      for (const ActionId action : wait.actions) described.add_actions(hosts.label(action));
      if (wait.deadline) described.set_deadline_ns(wait.deadline->ns);
    }
  }
}

v1::Notice key_limit_notice(const PropertyMonitor& monitor) {
  v1::Notice notice;
  notice.set_kind("key_limit");
  notice.set_property(monitor.property().name());
  notice.set_message(fmt::format(
      "property {} has reached max_keys = {}, and has not monitored {} of new keys; raise max_keys",
      quote(monitor.property().name()), monitor.property().spec().max_keys,
      count_of(monitor.counts().refused_events, "event")));
  return notice;
}

v1::Notice no_key_notice(const PropertyMonitor& monitor) {
  v1::Notice notice;
  notice.set_kind("no_key");
  notice.set_property(monitor.property().name());
  notice.set_message("property " + quote(notice.property()) +
                     " is per key, and cannot use events that have none; give them a key");
  return notice;
}

std::string_view name_of(v1::Verdict::Kind kind) {
  return v1::Verdict::Kind_IsValid(kind) ? name_of(static_cast<VerdictKind>(kind)) : "unknown";
}

}  // namespace skewmon::internal
