#include "analysis/property.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/bytes.h"
#include "base/hash.h"
#include "base/text.h"
#include "zone/zone.h"

namespace skewmon::internal {
namespace {

template <typename Build>
auto within_budget(const PropertySpec& spec, Build build) {
  try {
    return build();
  } catch (const std::length_error&) {
  } catch (const std::overflow_error&) {
  }
  spec.source.fail(
      fmt::format("the property {} is too large to analyse; split it, or avoid a loop with a short bound "
                  "that must repeat "
                  "millions of times to reach a long one",
                  quote(spec.name)));
}

}  // namespace

Property::Property(PropertySpec spec, const Hosts& hosts)
    : spec_(std::move(spec)), machine_(within_budget(spec_, [this] { return Machine(automaton()); })) {
  if (machine_.alphabet().empty()) {
    spec_.source.fail("the property " + quote(name()) +
                      " has no action, so it listens to no host; add an edge with `on`, or an `alphabet`");
  }
  fates_ = within_budget(spec_, [this] { return compute_fates(automaton(), machine_); });
  describe_letters(hosts);
  find_commuting_letters();
  share_tracks();
  find_lapsing_locations();
  memory_ = find_memory();
  check_keys_and_rounds();
}

bool Property::is_monitored_by(HostId host) const {
  return spec_.monitors.empty() || std::binary_search(spec_.monitors.begin(), spec_.monitors.end(), host);
}

HostId Property::monitor_of(std::string_view key) const {
  return spec_.monitors[share_of(key, static_cast<uint32_t>(spec_.monitors.size()))];
}

// Bounded when, left alone, every location ends its round or lapses, and only a letter that a fresh run
// would also react to can prolong that.
std::optional<Duration> Property::find_memory() const {
  const LocationId initial = automaton().initial;
  if (!spec_.rearm) return std::nullopt;
  for (LocationId at = kViolated + 1; at < machine_.location_count(); ++at) {
    if (machine_.invariant(at).empty() && !lapses(at)) return std::nullopt;
    for (Letter letter = 0; at != initial && letter < letters_.size(); ++letter) {
      const bool noticed = machine_.moves(initial, letter).front().target != initial;
      for (const Move& move : machine_.moves(at, letter)) {
        if (!noticed && (move.reset & machine_.live_clocks(move.target)) != 0) return std::nullopt;
      }
    }
  }
  return reach();
}

// The longest bound, and the most by which two dates can be out of order.
Duration Property::reach() const {
  Duration longest;
  for (ClockId clock = 1; clock < machine_.zone_size(); ++clock)
    longest.ns = std::max(longest.ns, machine_.ceiling(clock));
  return longest + 2 * largest_skew_;
}

std::optional<Instant> Property::horizon(Instant since, Instant at) const {
  std::optional<Instant> horizon;
  if (memory_) horizon = since - *memory_;
  if (automaton().fails_on_its_own) horizon = std::max(horizon, std::optional(since - reach()));
  if (automaton().fails_on_recent_events) horizon = std::max(horizon, std::optional(at - 2 * reach()));
  return horizon;
}

void Property::find_lapsing_locations() {
  const LocationId initial = automaton().initial;
  lapses_.assign(machine_.location_count(), false);
  if (times_its_start() || fate(initial).undecided.empty()) return;
  Zone old = Zone::everything(machine_.zone_size());
  for (ClockId clock = 1; clock < old.size(); ++clock) {
    if (!old.constrain(Constraint{0, clock, Bound::below(-machine_.ceiling(clock))})) return;
  }
  for (LocationId at = kViolated + 1; at < machine_.location_count(); ++at) {
    bool alike = machine_.invariant(at).empty() && fate(at).inevitable.empty() && fate(at).never.empty() &&
                 automaton().locations[at].accepting == automaton().locations[initial].accepting;
    for (Letter letter = 0; alike && letter < letters_.size(); ++letter) {
      const Move& fresh = machine_.moves(initial, letter).front();
      const ClockSet matter = machine_.live_clocks(fresh.target);
      for (const Move& move : machine_.moves(at, letter)) {
        if (!Zone(old).constrain(move.guard)) continue;
        const bool stays = move.target == at && (move.reset & machine_.live_clocks(at)) == 0;
        alike &= (stays && fresh.target == initial) ||
                 (move.target == fresh.target && (matter & ~move.reset) == 0);
      }
    }
    lapses_[at] = alike;
  }
}

bool Property::starts_undecided() const {
  Zone start = Zone::zero(machine_.zone_size());
  start.elapse();
  // All bounds are whole, so one nanosecond stands for "just after".
  if (start.size() > 1 && !start.constrain(Constraint{1, 0, Bound::below(1)})) return false;
  const Fate& initial = fate(automaton().initial);
  return !meets_any(start, initial.inevitable) && !meets_any(start, initial.never);
}

void Property::check_keys_and_rounds() const {
  const std::string subject = "the property " + quote(name());
  const std::string initial = quote(automaton().locations[automaton().initial].name);
  if ((spec_.per_key || spec_.rearm) && !starts_undecided()) {
    spec_.source.fail(
        fmt::format("{} is already decided in its initial location {}, so it cannot {}; check `accepting`, "
                    "and that edges lead "
                    "to both outcomes",
                    subject, initial, spec_.per_key ? "be `per_key`" : "`rearm`"));
  }
  const ClockSet live = machine_.live_clocks(automaton().initial);
  if (spec_.per_key && spec_.expected_keys.empty() && live != 0) {
    spec_.source.fail(fmt::format(
        "{} is `per_key`, but reads the clock {} in its initial location {} or before resetting it, and a "
        "key has "
        "no date before its first event; reset the clock on the edges that leave {}, or list `expected_keys`",
        subject, quote(automaton().clocks[__builtin_ctzll(live) - 1]), initial, initial));
  }
}

uint64_t Property::fingerprint(const Hosts& hosts) const {
  std::string bytes;
  ByteWriter out(bytes);
  const auto write_guard = [&](const Guard& guard) {
    out.natural(guard.size());
    for (const Constraint& c : guard) {
      for (const int64_t part : {int64_t{c.left}, int64_t{c.right}, c.bound.raw()}) out.integer(part);
    }
  };
  for (const LetterInfo& info : letters_) {
    out.text(hosts[info.host].name + "/" + hosts.action_name(info.action));
    for (const int64_t part : {info.skew.ns, int64_t{info.cause_in}, int64_t{info.effect_in}})
      out.integer(part);
  }
  const Automaton& written = automaton();
  for (LocationId at = 0; at < machine_.location_count(); ++at) {
    out.flag(written.locations[at].accepting);
    write_guard(machine_.invariant(at));
    out.natural(machine_.deadline_target(at));
    for (Letter letter = 0; letter < letters_.size(); ++letter) {
      for (const Move& move : machine_.moves(at, letter)) {
        write_guard(move.guard);
        out.natural(move.reset);
        out.natural(move.target);
      }
    }
  }
  for (const uint32_t part : {written.initial, written.zone_size(), static_cast<uint32_t>(written.acceptance),
                              static_cast<uint32_t>(written.future)}) {
    out.natural(part);
  }
  out.flag(spec_.per_key);
  out.flag(spec_.rearm);
  for (const std::string& key : spec_.expected_keys) out.text(key);
  for (const HostId monitor : spec_.monitors) {
    if (spec_.split) out.text(hosts[monitor].name);
  }
  out.natural(spec_.max_keys);
  out.natural(spec_.max_states);
  out.flush();
  return stable_hash(bytes);
}

}  // namespace skewmon::internal
