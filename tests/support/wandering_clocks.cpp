#include "support/wandering_clocks.h"

#include <algorithm>
#include <map>

#include "support/clock_rules.h"

namespace skewmon::internal {
namespace {

constexpr int64_t kQuarter = Drift::kWhole / 4;

ClockModel random_clock(Random& random, Duration unit, Products products) {
  ClockModel clock;
  if (random.percent(80)) {
    const int64_t most = random.percent(50) ? Drift::kMost : Drift::kMost / 20;
    const int64_t quarters = random.percent(40) ? 0 : random.between(1, 2);
    clock.tie.drift = Drift{products == Products::kWhole ? quarters * kQuarter : random.between(1, most)};
  }
  clock.tie.ordered = random.percent(70);
  if ((clock.tie.drift || !clock.tie.ordered) && random.percent(50)) {
    clock.tie.jitter =
        products == Products::kWhole ? random.between(1, 2) * unit : Duration{random.between(1, 2 * unit.ns)};
  }
  clock.pool = random.percent(25);
  if (random.percent(30)) clock.skew_from = SkewSource::kEvents;
  clock.has_strands = random.percent(40);
  return clock;
}

// Stamps stay multiples of the unit where that keeps every product whole.
Duration grain_of(const Hosts& hosts, Duration unit) {
  for (HostId host = 0; host < hosts.size(); ++host) {
    if (hosts[host].clock.tie.drift.value_or(Drift{}).parts_per_billion % kQuarter != 0) return kNanosecond;
  }
  return unit;
}

// Mostly one of two that keep coming back.
std::string random_instance(Random& random) {
  if (random.percent(12)) return {};
  return "i" + std::to_string(random.below(random.percent(75) ? 2 : 12));
}

// Mostly one of a few that keep coming back. They use all 64 bits.
Strand random_strand(Random& random) {
  if (random.percent(15)) return kNoStrand;
  return UINT64_MAX - random.below(random.percent(75) ? 2 : 12);
}

// The error that gives the event the last stamp of its clock, if it had one.
std::optional<int64_t> error_that_ties(const Scenario& scenario, std::span<const Stamped> earlier,
                                       const Stamped& event, Duration grain) {
  const auto last = std::find_if(earlier.rbegin(), earlier.rend(),
                                 [&](const Stamped& other) { return share_a_clock(scenario, other, event); });
  if (last == earlier.rend()) return std::nullopt;
  return (last->stamp - event.true_date).ns / grain.ns;
}

// The first number from `least` to `most` of which `is_past` holds, or else one more than `most`.
template <typename Predicate>
int64_t first_past(int64_t least, int64_t most, Predicate is_past) {
  for (++most; least < most;) {
    const int64_t middle = least + (most - least) / 2;
    if (is_past(middle)) {
      most = middle;
    } else {
      least = middle + 1;
    }
  }
  return least;
}

// The least and the largest error, in grains, that the stamp of `event` can have after the earlier events.
std::pair<int64_t, int64_t> possible_errors(const Scenario& scenario, std::span<const Stamped> earlier,
                                            const Stamped& event, Duration grain) {
  const Host& host = scenario.host_of(event);
  const Tie& tie = host.clock.tie;
  int64_t most = host.skew.ns / grain.ns;
  int64_t least = -most;
  for (const Stamped& other : earlier) {
    if (!share_a_clock(scenario, other, event)) continue;
    const auto stamp = [&](int64_t error) { return event.true_date + error * grain; };
    const Instant floor =
        tie.ordered || share_a_strand(scenario, other, event) ? other.stamp : other.stamp - tie.jitter;
    least = first_past(least, most, [&](int64_t error) { return stamp(error) >= floor; });
    if (!tie.drift) continue;
    const auto gain = [&](int64_t error) { return error * grain - (other.stamp - other.true_date); };
    const auto allowed = [&](int64_t error) { return tolerance_between(tie, other.stamp, stamp(error)); };
    least =
        first_past(least, most, [&](int64_t error) { return gain(error) + allowed(error) >= Duration{}; });
    most = first_past(least, most, [&](int64_t error) { return gain(error) > allowed(error); }) - 1;
  }
  return {least, most};
}

// By stamp. Events that share one and need not keep their order may lose it.
void put_in_record_order(Scenario& scenario, Random& random) {
  std::vector<Stamped>& events = scenario.events;
  for (size_t rank = 0; rank < events.size(); ++rank) events[rank].rank = rank;
  std::stable_sort(events.begin(), events.end(),
                   [](const Stamped& a, const Stamped& b) { return a.stamp < b.stamp; });
  for (size_t next = 1; next < events.size(); ++next) {
    Stamped& first = events[next - 1];
    if (first.stamp == events[next].stamp && !keep_their_order(scenario, first, events[next]) &&
        random.percent(60))
      std::swap(first, events[next]);
  }
}

}  // namespace

void declare_clocks(Scenario& scenario, Random& random, Duration unit, Products products) {
  std::vector<Host> hosts = list_of(*scenario.hosts);
  for (Host& host : hosts) host.clock = random_clock(random, unit, products);
  scenario = redeclared(scenario, hosts, (random.percent(45) ? 0 : random.between(1, 10)) * unit);
}

Scenario redeclared(Scenario scenario, const std::vector<Host>& hosts, Duration lookahead) {
  PropertySpec spec = scenario.property->spec();
  spec.lookahead = lookahead;
  scenario.hosts = std::make_shared<const Hosts>(hosts);
  scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
  return scenario;
}

bool has_clock_models(const Hosts& hosts) {
  const std::vector<Host> list = list_of(hosts);
  return std::any_of(list.begin(), list.end(), [](const Host& host) { return !host.clock.is_basic(); });
}

void stamp_by_wandering_clocks(Scenario& scenario, Random& random, Duration unit) {
  const Duration grain = grain_of(*scenario.hosts, unit);
  std::map<std::pair<std::string, std::string>, bool> is_gaining;  // by host and instance
  std::vector<Stamped> stamped;
  for (Stamped event : scenario.events) {
    const Host& host = scenario.host_of(event);
    event.instance = random_instance(random);
    event.strand = random_strand(random);
    const auto [least, most] = possible_errors(scenario, stamped, event, grain);
    if (least > most) continue;
    bool& gains =
        is_gaining.try_emplace({host.name, host.clock.pool ? event.instance : ""}, random.percent(50))
            .first->second;
    gains ^= random.percent(30);
    const int64_t extreme = gains ? most : least;
    int64_t error = random.percent(65) ? extreme : random.between(least, most);
    if (host.clock.has_strands && random.percent(60))
      error = std::clamp(error_that_ties(scenario, stamped, event, grain).value_or(error), least, most);
    event.stamp = event.true_date + error * grain;
    const int64_t widest = random.percent(50) ? std::abs(error) : host.skew.ns / grain.ns;
    if (random.percent(85)) event.skew = random.between(std::abs(error), widest) * grain;
    stamped.push_back(event);
  }
  scenario.events = std::move(stamped);
  put_in_record_order(scenario, random);
}

void stamp_by_lying_clocks(Scenario& scenario, Random& random, Duration unit) {
  const Duration grain = grain_of(*scenario.hosts, unit);
  for (Stamped& event : scenario.events) {
    const int64_t skew = scenario.host_of(event).skew.ns / grain.ns;
    event.instance = random_instance(random);
    event.strand = random_strand(random);
    // At half their pace, so that more of them overlap. None is over before the origin.
    const int64_t error = random.between(-skew - unit.ns / grain.ns, skew);
    event.stamp = std::max(
        scenario.origin - skew * grain,
        scenario.origin + (event.true_date - scenario.origin).ns / unit.ns / 2 * unit + error * grain);
    const int64_t least = std::max<int64_t>(0, (scenario.origin - event.stamp).ns / grain.ns);
    event.skew = (random.percent(40) ? least : random.between(least, skew)) * grain;
  }
  put_in_record_order(scenario, random);
}

}  // namespace skewmon::internal
