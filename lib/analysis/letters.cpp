#include "analysis/letters.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/limits.h"
#include "base/text.h"
#include "zone/zone.h"

namespace skewmon::internal {
namespace {

void mark_causes(std::vector<LetterInfo>& letters, const PropertySpec& spec, const Machine& machine) {
  if (spec.causes.size() > kMostCauses) {
    spec.source.fail(fmt::format("a property may have at most {} pairs in `causes`", kMostCauses));
  }
  const auto mark = [&](const Label& label, CauseSet LetterInfo::*role, size_t pair) {
    bool found = false;
    for (const ActionId action : label.actions) {
      const std::optional<Letter> letter = machine.letter(action);
      if (!letter) continue;
      LetterInfo& info = letters[*letter];
      info.*role |= CauseSet{1} << pair;
      if ((info.cause_in & info.effect_in) != 0) spec.source.fail(quote(label.text) + " cannot cause itself");
      found = true;
    }
    if (!found) {
      spec.source.fail("`causes` names " + quote(label.text) + ", which is on no edge; add it to `alphabet`");
    }
  };
  for (size_t pair = 0; pair < spec.causes.size(); ++pair) {
    mark(spec.causes[pair].cause, &LetterInfo::cause_in, pair);
    mark(spec.causes[pair].effect, &LetterInfo::effect_in, pair);
  }
  for (LetterInfo& info : letters) {
    for (auto other = letters.begin(); info.cause_in != 0 && other != letters.end(); ++other)
      info.cause_abroad |= other->host == info.host ? 0 : info.cause_in & other->effect_in;
  }
}

Duration lead_time_of(LocationId from, const Move& move, const Machine& machine, const VerdictSets& after) {
  const ClockSet live = machine.live_clocks(move.target);
  const bool changes = move.target != from || (move.reset & live) != 0;
  if (!changes || !after.decides()) return kLongestDuration;
  if (live == 0 || (live & ~move.reset) != 0) return {};
  Duration lead_time = kLongestDuration;
  for (const std::vector<Guard>* guards : {&after.inevitable, &after.never}) {
    for (const Guard& guard : *guards) {
      Zone waited = Zone::zero(machine.zone_size());
      waited.elapse();
      if (waited.constrain(guard)) lead_time = std::min(lead_time, Duration{-waited.bound(0, 1).value()});
    }
  }
  return lead_time;
}

void number_behaviours(std::vector<LetterInfo>& letters, const Machine& machine) {
  using Behaviour = std::vector<std::tuple<LocationId, Guard, ClockSet, LocationId>>;
  std::map<Behaviour, uint32_t> numbers;
  for (Letter letter = 0; letter < letters.size(); ++letter) {
    Behaviour behaviour;
    for (LocationId from = 0; from < machine.location_count(); ++from) {
      for (const Move& move : machine.moves(from, letter))
        behaviour.emplace_back(from, move.guard, move.reset, move.target);
    }
    letters[letter].behaviour = numbers.try_emplace(std::move(behaviour), numbers.size()).first->second;
  }
}

void mark_commuting(std::vector<LetterInfo>& letters, const Machine& machine,
                    const std::vector<VerdictSets>& sets) {
  constexpr size_t kMostDistinct = 64;
  const auto are_alike = [&](LocationId a, LocationId b) {
    return machine.live_clocks(a) == machine.live_clocks(b) && is_sink(a) == is_sink(b) && sets[a] == sets[b];
  };
  std::set<std::vector<LocationId>> accepted;
  for (Letter letter = 0; letter < letters.size(); ++letter) {
    std::vector<LocationId> to;
    for (LocationId from = 0; from < machine.location_count(); ++from) {
      const Move& move = machine.moves(from, letter).front();
      if (!move.guard.empty() || (move.reset & machine.live_clocks(from)) != 0 ||
          !are_alike(from, move.target))
        break;
      to.push_back(move.target);
    }
    const auto commutes_with = [&](const std::vector<LocationId>& other) {
      return std::equal(to.begin(), to.end(), other.begin(),
                        [&](LocationId mine, LocationId theirs) { return other[mine] == to[theirs]; });
    };
    letters[letter].commutes = to.size() == machine.location_count() &&
                               (accepted.size() < kMostDistinct || accepted.contains(to)) &&
                               std::all_of(accepted.begin(), accepted.end(), commutes_with);
    if (letters[letter].commutes) accepted.insert(to);
  }
}

// Hosts of equal skew whose actions all behave alike can swap the dates of their events unnoticed, so taking
// those events in the order of their stamps loses no configuration. A cause cannot, as its effect is tied to
// it.
void share_lanes(std::vector<LetterInfo>& letters) {
  std::map<HostId, std::optional<std::pair<Duration, uint32_t>>> sole_kind;
  for (const LetterInfo& info : letters) {
    if (info.ignorable) continue;
    const std::pair kind(info.skew, info.behaviour);
    auto& known = sole_kind.try_emplace(info.host, kind).first->second;
    if (known != kind || info.cause_in != 0) known.reset();
  }
  std::map<std::pair<Duration, uint32_t>, std::vector<HostId>> hosts_of;
  for (const auto& [host, kind] : sole_kind) {
    if (kind) hosts_of[*kind].push_back(host);
  }
  for (LetterInfo& info : letters) {
    const auto& kind = sole_kind[info.host];
    if (kind && hosts_of[*kind].size() > 1) info.lane = kFirstSharedLane + hosts_of[*kind].front();
  }
}

// A letter overwrites everything when all its moves that leave the run undecided lead to one location and
// reset the clocks that matter there. Short of that it overwrites a part, provided that no letter can make
// that part depend on the rest again.
void mark_overwriting(std::vector<LetterInfo>& letters, const Machine& machine,
                      const std::vector<VerdictSets>& sets) {
  ClockSet entangled = 0;
  for (Letter letter = 0; letter < letters.size(); ++letter) {
    ClockSet always = ~ClockSet{0};
    ClockSet ever = 0;
    std::optional<LocationId> target;
    for (LocationId from = 0; from < machine.location_count(); ++from) {
      std::optional<LocationId> target_from_here;
      for (const Move& move : machine.moves(from, letter)) {
        if (sets[from].undecided.empty() || sets[move.target].undecided.empty()) continue;
        always &= move.reset | ~machine.live_clocks(move.target);
        ever |= move.reset;
        if (std::exchange(target, move.target).value_or(move.target) != move.target) always &= ~kLocationBit;
        if (std::exchange(target_from_here, move.target).value_or(move.target) != move.target)
          ever |= kLocationBit;
      }
    }
    letters[letter].overwrites = always;
    entangled |= ever & ~always;
  }
  const ClockSet all = machine.every_clock() | kLocationBit;
  for (LetterInfo& info : letters) info.overwrites &= (info.overwrites & all) == all ? all : all & ~entangled;
}

}  // namespace

bool is_sharp(const PropertySpec& spec, const std::vector<LetterInfo>& letters) {
  return spec.stays_sharp || spec.lookahead > Duration{} ||
         std::any_of(letters.begin(), letters.end(),
                     [](const LetterInfo& info) { return !info.clock.is_basic(); });
}

std::vector<LetterInfo> describe_letters(const PropertySpec& spec, const Hosts& hosts, const Machine& machine,
                                         const std::vector<VerdictSets>& sets) {
  std::vector<LetterInfo> letters;
  for (const ActionId action : machine.alphabet()) {
    const HostId host = hosts.owner(action);
    letters.push_back({.action = action,
                       .host = host,
                       .lane = host,
                       .skew = hosts[host].skew,
                       .clock = hosts[host].clock,
                       .name = hosts.name_of(action),
                       .label = hosts.label(action)});
  }
  mark_causes(letters, spec, machine);
  // A key whose clocks run from the start is opened by any event, so there none is ignorable.
  const bool opens_key = spec.per_key && machine.live_clocks(spec.automaton.initial) != 0;
  for (Letter letter = 0; letter < letters.size(); ++letter) {
    LetterInfo& info = letters[letter];
    info.inert = machine.is_inert(letter);
    info.could_be_ignored = !opens_key && info.cause_in == 0 && info.effect_in == 0 && info.inert;
    info.ignorable = info.could_be_ignored && !info.clock.sharpens();
    for (LocationId from = kViolated + 1; from < machine.location_count(); ++from) {
      for (const Move& move : machine.moves(from, letter))
        info.lead_time = std::min(info.lead_time, lead_time_of(from, move, machine, sets[move.target]));
    }
  }
  number_behaviours(letters, machine);
  const bool is_basic = !is_sharp(spec, letters);
  // Keys seldom overlap with themselves, and causes tie events to their dates.
  if (is_basic && !spec.per_key && spec.causes.empty()) mark_commuting(letters, machine, sets);
  if (is_basic && spec.shared_lanes) share_lanes(letters);
  mark_overwriting(letters, machine, sets);
  return letters;
}

}  // namespace skewmon::internal
