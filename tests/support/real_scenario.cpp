#include "support/real_scenario.h"

#include <algorithm>
#include <array>

#include "property/patterns.h"
#include "support/obey_causes.h"

namespace skewmon::internal {
namespace {

enum class Pattern : uint8_t {
  kResponse,
  kPrecedence,
  kAbsence,
  kRecurrence,
  kSeparation,
  kSequence,
  kMutualExclusion,
  kCount
};

std::shared_ptr<const Hosts> hosts_for(Pattern pattern, Random& random, Duration unit) {
  const std::array<std::string, 3> actions{"a", "b", "c"};
  const int64_t common = random.between(1, 2);
  std::vector<Host> hosts;
  for (const std::string& own : actions) {
    Host& host = hosts.emplace_back();
    host.name = "h" + own;
    host.skew = (random.percent(50) ? common : random.between(0, 3)) * unit;
    for (const std::string& action : actions) {
      if (action == own || pattern == Pattern::kMutualExclusion || random.percent(15))
        host.actions.push_back(action);
    }
  }
  return std::make_shared<const Hosts>(hosts);
}

Automaton automaton_of(Pattern pattern, Random& random, const Hosts& hosts, Duration unit) {
  const Label a = Label::resolve("a", hosts);
  const Label b = Label::resolve("b", hosts);
  const Duration bound = random.between(2, 8) * unit;
  const bool variant = random.percent(30);
  switch (pattern) {
    case Pattern::kResponse:
      return patterns::response(a, b, bound, variant ? std::optional(unit) : std::nullopt);
    case Pattern::kPrecedence:
      return patterns::precedence(a, b, bound);
    case Pattern::kAbsence:
      return patterns::absence(a, b, variant ? std::nullopt : std::optional(bound));
    case Pattern::kRecurrence:
      return patterns::recurrence(a, bound, variant);
    case Pattern::kSeparation:
      return patterns::separation(a, bound);
    case Pattern::kSequence:
      return patterns::sequence({a, b, Label::resolve("c", hosts)}, bound);
    default:
      return patterns::mutual_exclusion(a, b, hosts);
  }
}

std::string key_number(size_t number) { return "k" + std::to_string(number); }

}  // namespace

Scenario with_random_automaton(Random& random, Duration unit, const PropertySpec& shape) {
  Scenario scenario = random_scenario(random, unit, 1, 0, shape);
  scenario.events.clear();
  return scenario;
}

Scenario with_random_pattern(Random& random, Duration unit, const PropertySpec& shape) {
  const auto pattern = static_cast<Pattern>(random.below(static_cast<size_t>(Pattern::kCount)));
  Scenario scenario;
  scenario.hosts = hosts_for(pattern, random, unit);
  PropertySpec spec = shape;
  spec.name = "p";
  spec.automaton = automaton_of(pattern, random, *scenario.hosts, unit);
  for (Cause& pair : spec.causes) {
    for (Label* label : {&pair.cause, &pair.effect}) {
      *label = Label::resolve(label->text, *scenario.hosts);
      spec.automaton.alphabet.push_back(*label);
    }
  }
  if (spec.per_key && pattern == Pattern::kRecurrence)
    spec.expected_keys = {key_number(0), key_number(1), key_number(2)};
  scenario.property = std::make_shared<const Property>(spec, *scenario.hosts);
  return scenario;
}

Scenario with_random_clocks(Random& random, Duration unit, const PropertySpec& shape, Products products) {
  Scenario scenario = (random.percent(50) ? with_random_pattern : with_random_automaton)(random, unit, shape);
  declare_clocks(scenario, random, unit, products);
  return scenario;
}

void draw_real_trace(Scenario& scenario, Random& random, Duration unit, size_t count) {
  const Hosts& hosts = *scenario.hosts;
  const PropertySpec& spec = scenario.property->spec();
  const std::vector<ActionId> alphabet = alphabet_of(spec.automaton);
  const int64_t longest_gap = random.between(2, 6);
  std::vector<std::vector<const Label*>> owed(1 + random.below(3));  // effects, by key
  std::vector<Instant> last_stamp(hosts.size(), kFirstInstant);
  Instant date = scenario.origin;
  scenario.events.clear();
  while (scenario.events.size() < count) {
    date = date + random.between(0, random.percent(12) ? 20 : longest_gap) * unit;
    const size_t key = random.below(owed.size());
    // Causes that piled up would be long over when paired, and constrain nothing.
    std::vector<const Label*>& effects = owed[spec.per_key ? key : 0];
    const bool answers = !effects.empty() && random.percent(70);
    const std::vector<ActionId>& choice = answers ? effects.back()->actions : alphabet;
    const ActionId action = choice[random.below(choice.size())];
    if (answers) effects.pop_back();
    for (const Cause& pair : spec.causes) {
      if (std::binary_search(pair.cause.actions.begin(), pair.cause.actions.end(), action))
        effects.push_back(&pair.effect);
    }
    const int64_t skew = hosts[hosts.owner(action)].skew.ns / unit.ns;
    Instant& stamp = last_stamp[hosts.owner(action)];
    stamp = std::max(stamp, date + random.between(-skew, skew) * unit);
    scenario.events.push_back({action, stamp, key_number(key), date});
  }
  scenario.end = date + 24 * unit + spec.lookahead;
  if (has_clock_models(hosts)) stamp_by_wandering_clocks(scenario, random, unit);
  obey_causes(scenario);
}

}  // namespace skewmon::internal
