#include "property/property.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/bytes.h"
#include "base/hash.h"
#include "base/limits.h"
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

bool meets_any(const Zone& zone, const std::vector<Guard>& guards) {
  return std::any_of(guards.begin(), guards.end(),
                     [&](const Guard& guard) { return Zone(zone).constrain(guard); });
}

std::vector<bool> reachable_locations(const Machine& machine, LocationId initial) {
  std::vector<bool> reached(machine.location_count());
  for (std::vector<LocationId> waiting{initial}; !waiting.empty();) {
    const LocationId at = waiting.back();
    waiting.pop_back();
    if (reached[at]) continue;
    reached[at] = true;
    for (const std::vector<Move>& choice : machine.choices(at)) {
      for (const Move& move : choice) waiting.push_back(move.target);
    }
  }
  return reached;
}

// Locations exist by being named, so a slip in a target makes a dead end, which may well accept.
std::string likely_meant(const Automaton& automaton, LocationId location) {
  const auto leaves = [&](const auto& way) { return way.from == location; };
  if (is_sink(location) || std::any_of(automaton.edges.begin(), automaton.edges.end(), leaves) ||
      std::any_of(automaton.deadlines.begin(), automaton.deadlines.end(), leaves)) {
    return {};
  }
  std::vector<std::string> others;
  for (const Location& other : automaton.locations) {
    if (&other != &automaton.locations[location] && other.name.size() > 3) others.push_back(other.name);
  }
  const std::string hint = suggest(automaton.locations[location].name, others);
  return hint.find("did you mean") == std::string::npos ? "" : hint;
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

void Property::describe_letters(const Hosts& hosts) {
  for (const ActionId action : machine_.alphabet()) {
    const HostId host = hosts.owner(action);
    letters_.push_back({action, host, host, hosts[host].skew, 0, 0, false, false, hosts.label(action)});
    if (listened_.empty() || listened_.back() != host) listened_.push_back(host);
    largest_skew_ = std::max(largest_skew_, hosts[host].skew);
  }
  if (spec_.causes.size() > kMostCauses) {
    spec_.source.fail(fmt::format("a property may have at most {} pairs in `causes`", kMostCauses));
  }
  const auto mark = [&](const Label& label, CauseSet LetterInfo::*role, size_t pair) {
    bool found = false;
    for (const ActionId action : label.actions) {
      const std::optional<Letter> letter = machine_.letter(action);
      if (!letter) continue;
      LetterInfo& info = letters_[*letter];
      info.*role |= CauseSet{1} << pair;
      if ((info.cause_in & info.effect_in) != 0)
        spec_.source.fail(quote(label.text) + " cannot cause itself");
      found = true;
    }
    if (!found) {
      spec_.source.fail("`causes` names " + quote(label.text) +
                        ", which is on no edge; add it to `alphabet`");
    }
  };
  for (size_t pair = 0; pair < spec_.causes.size(); ++pair) {
    mark(spec_.causes[pair].cause, &LetterInfo::cause_in, pair);
    mark(spec_.causes[pair].effect, &LetterInfo::effect_in, pair);
  }
  // A key whose clocks run from the start is opened by any event, so there none is ignorable.
  const bool opens_key = spec_.per_key && machine_.live_clocks(automaton().initial) != 0;
  for (Letter letter = 0; letter < letters_.size(); ++letter) {
    LetterInfo& info = letters_[letter];
    info.ignorable = !opens_key && info.cause_in == 0 && info.effect_in == 0 && machine_.is_inert(letter);
    for (LocationId from = kViolated + 1; from < machine_.location_count(); ++from) {
      for (const Move& move : machine_.moves(from, letter))
        info.notice = std::min(info.notice, notice_of(from, move));
    }
  }
}

Duration Property::notice_of(LocationId from, const Move& move) const {
  const Fate& after = fate(move.target);
  const ClockSet live = machine_.live_clocks(move.target);
  const bool changes = move.target != from || (move.reset & live) != 0;
  if (!changes || (after.inevitable.empty() && after.never.empty())) return kLongestDuration;
  if (live == 0 || (live & ~move.reset) != 0) return {};
  Duration notice = kLongestDuration;
  for (const std::vector<Guard>* guards : {&after.inevitable, &after.never}) {
    for (const Guard& guard : *guards) {
      Zone waited = Zone::zero(machine_.zone_size());
      waited.elapse();
      if (waited.constrain(guard)) notice = std::min(notice, Duration{-waited.bound(0, 1).value()});
    }
  }
  return notice;
}

void Property::find_commuting_letters() {
  // Keys seldom overlap with themselves, and causes tie events to their dates.
  if (spec_.per_key || !spec_.causes.empty()) return;
  constexpr size_t kMostDistinct = 64;
  std::set<std::vector<LocationId>> accepted;
  for (Letter letter = 0; letter < letters_.size(); ++letter) {
    std::vector<LocationId> to;
    for (LocationId from = 0; from < machine_.location_count(); ++from) {
      const Move& move = machine_.moves(from, letter).front();
      const auto traits = [this](LocationId at) {
        return std::tuple(machine_.live_clocks(at), is_sink(at),
                          std::tie(fate(at).inevitable, fate(at).never, fate(at).undecided));
      };
      if (!move.guard.empty() || (move.reset & machine_.live_clocks(from)) != 0 ||
          traits(from) != traits(move.target))
        break;
      to.push_back(move.target);
    }
    const auto commutes_with = [&](const std::vector<LocationId>& other) {
      return std::equal(to.begin(), to.end(), other.begin(),
                        [&](LocationId mine, LocationId theirs) { return other[mine] == to[theirs]; });
    };
    letters_[letter].commutes = to.size() == machine_.location_count() &&
                                (accepted.size() < kMostDistinct || accepted.contains(to)) &&
                                std::all_of(accepted.begin(), accepted.end(), commutes_with);
    if (letters_[letter].commutes) accepted.insert(to);
  }
}

// Hosts of equal skew whose actions all have one effect can swap the dates of their events unnoticed, so
// taking those events in the order of their stamps loses no configuration. A cause cannot, as its effect
// is tied to it.
void Property::share_tracks() {
  if (!spec_.shared_tracks) return;
  using Effect = std::vector<std::tuple<LocationId, Guard, ClockSet, LocationId>>;
  std::map<HostId, std::optional<Effect>> sole_effect;
  for (Letter letter = 0; letter < letters_.size(); ++letter) {
    if (letters_[letter].ignorable) continue;
    Effect effect;
    for (LocationId from = 0; from < machine_.location_count(); ++from) {
      for (const Move& move : machine_.moves(from, letter))
        effect.emplace_back(from, move.guard, move.reset, move.target);
    }
    const auto [known, is_new] = sole_effect.try_emplace(letters_[letter].host, effect);
    if ((!is_new && known->second != effect) || letters_[letter].cause_in != 0) known->second.reset();
  }
  std::map<std::pair<Duration, Effect>, HostId> tracks;
  for (LetterInfo& info : letters_) {
    if (const std::optional<Effect>& effect = sole_effect[info.host]) {
      info.track = kMostHosts + tracks.try_emplace({info.skew, *effect}, info.host).first->second;
    }
  }
  // A host that shares with none needs no second track.
  for (LetterInfo& info : letters_) {
    const auto shares = [&](const LetterInfo& other) {
      return other.track == info.track && other.host != info.host;
    };
    if (info.track == kMostHosts + info.host && std::none_of(letters_.begin(), letters_.end(), shares))
      info.track = info.host;
  }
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
  return longest_bound() + 2 * largest_skew_;
}

Duration Property::longest_bound() const {
  Duration longest;
  for (ClockId clock = 1; clock < machine_.zone_size(); ++clock)
    longest.ns = std::max(longest.ns, machine_.ceiling(clock));
  return longest;
}

std::optional<Instant> Property::horizon(Instant since, Instant at) const {
  const Duration reach = longest_bound() + 2 * largest_skew_;
  std::optional<Instant> horizon;
  if (memory_) horizon = since - *memory_;
  if (automaton().fails_on_its_own) horizon = std::max(horizon, std::optional(since - reach));
  if (automaton().fails_on_recent_events) horizon = std::max(horizon, std::optional(at - 2 * reach));
  return horizon;
}

void Property::find_lapsing_locations() {
  const LocationId initial = automaton().initial;
  lapses_.assign(machine_.location_count(), false);
  if (machine_.live_clocks(initial) != 0 || fate(initial).undecided.empty()) return;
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

std::vector<std::string> Property::warnings() const {
  std::vector<std::string> found;
  const Automaton& written = automaton();
  const std::vector<bool> reached = reachable_locations(machine_, written.initial);
  for (LocationId at = kViolated + 1; at < reached.size(); ++at) {
    if (reached[at]) continue;
    const auto edge = std::find_if(written.edges.begin(), written.edges.end(),
                                   [&](const Edge& e) { return e.from == at || e.to == at; });
    found.push_back((edge == written.edges.end() ? spec_.source : edge->source)
                        .locate("the location " + quote(written.locations[at].name) + " cannot be reached"));
  }
  for (const Edge& edge : written.edges) {
    Zone open = Zone::everything(machine_.zone_size());
    if (!open.constrain(edge.when)) {
      found.push_back(edge.source.locate("the guard of " + quote(written.text(edge)) + " cannot hold"));
    } else if (!open.constrain(machine_.invariant(edge.from))) {
      found.push_back(edge.source.locate("the guard of " + quote(written.text(edge)) +
                                         " cannot hold before the location's deadline"));
    }
  }
  for (const Edge& edge : written.edges) {
    if (const std::string meant = likely_meant(written, edge.to); !meant.empty())
      found.push_back(edge.source.locate("nothing leaves the location " +
                                         quote(written.locations[edge.to].name) + meant));
  }
  if (!spec_.expected_keys.empty() && machine_.live_clocks(written.initial) == 0) {
    found.push_back(
        spec_.source.locate("`expected_keys` has no effect, as the property " + quote(name()) +
                            " has no deadline before a key's first event; see the pattern \"recurrence\""));
  }
  const Zone start = Zone::zero(machine_.zone_size());
  if (const Fate& initial = fate(written.initial); !meets_any(start, initial.undecided)) {
    found.push_back(
        spec_.source.locate(fmt::format("the property {} is {} from the start, whatever happens",
                                        quote(name()), meets_any(start, initial.never) ? "false" : "true")));
  } else if (std::all_of(fates_.begin() + kViolated + 1, fates_.end(),
                         [](const Fate& f) { return f.inevitable.empty() && f.never.empty(); }) &&
             !reached[kSatisfied] && !reached[kViolated]) {
    found.push_back(spec_.source.locate("no finite trace decides the property " + quote(name()) +
                                        ", so it stays pending; give it a deadline"));
  }
  return found;
}

}  // namespace skewmon::internal
