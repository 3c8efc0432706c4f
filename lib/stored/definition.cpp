#include "stored/definition.h"

#include <algorithm>
#include <map>

#include "base/bytes.h"
#include "stored/constraints.h"

namespace skewmon::internal {
namespace {

using Numbers = google::protobuf::RepeatedField<uint32_t>;

void encode_name(const ActionName& name, stored::Action& out) {
  out.set_host(name.host);
  out.set_name(name.action);
}

void encode_label(const Label& label, const Machine& machine, Numbers& out) {
  for (const ActionId action : label.actions) {
    if (const std::optional<Letter> letter = machine.letter(action)) out.Add(*letter);
  }
}

Hosts hosts_of(const stored::Definition& definition) {
  std::map<std::string, std::vector<std::string>> actions;
  for (const auto* list : {&definition.actions(), &definition.left_out()}) {
    for (const stored::Action& action : *list) actions[action.host()].push_back(action.name());
  }
  std::vector<Host> hosts;
  hosts.reserve(actions.size());
  for (const auto& [host, names] : actions) hosts.push_back({host, {}, names});
  return Hosts(std::move(hosts));
}

PropertySpec spec_of(const stored::Definition& definition, const Hosts& hosts) {
  Label alphabet;
  for (const stored::Action& action : definition.actions())
    alphabet.actions.push_back(hosts.find_action(name_of(action)).value_or(0));
  if (std::adjacent_find(alphabet.actions.begin(), alphabet.actions.end(), std::greater_equal<>()) !=
      alphabet.actions.end())
    throw DamagedState();
  const auto label_of = [&](const Numbers& numbers) {
    Label label;
    for (const uint32_t number : numbers)
      label.actions.push_back(alphabet.actions[checked_index(number, alphabet.actions.size())]);
    return label;
  };
  const auto location = [&](uint32_t number) { return checked_index(number, definition.locations_size()); };

  PropertySpec spec;
  Automaton& automaton = spec.automaton;
  automaton.alphabet = {alphabet};
  for (const std::string& clock : definition.clocks()) automaton.add_clock(clock);
  if (definition.locations_size() <= static_cast<int>(kViolated)) throw DamagedState();
  automaton.locations.clear();
  for (const stored::Definition::Location& named : definition.locations())
    automaton.locations.push_back({named.name(), named.accepting()});
  automaton.initial = location(definition.initial());
  for (const stored::Definition::Edge& edge : definition.edges()) {
    ClockSet reset = 0;
    for (const uint32_t clock : edge.resets()) reset |= only(checked_index(clock, automaton.zone_size()));
    automaton.edges.push_back({location(edge.from()), label_of(edge.actions()),
                               decode(edge.when(), automaton.zone_size()), reset, location(edge.to())});
  }
  for (const stored::Definition::Deadline& deadline : definition.deadlines()) {
    const Guard after = decode(deadline.after(), automaton.zone_size());
    if (after.size() != 1) throw DamagedState();
    automaton.deadlines.push_back({location(deadline.from()), after[0], location(deadline.to())});
  }
  automaton.acceptance = definition.acceptance_is_recur() ? Acceptance::kRecur : Acceptance::kStay;
  automaton.future = definition.future_is_live() ? Future::kLive : Future::kAny;
  automaton.otherwise = definition.otherwise_is_violated() ? Otherwise::kViolate : Otherwise::kStay;
  spec.per_key = definition.per_key();
  spec.rearm = definition.rearm();
  for (const stored::Definition::Pair& pair : definition.causes())
    spec.causes.push_back({label_of(pair.causes()), label_of(pair.effects())});
  spec.expected_keys.assign(definition.expected_keys().begin(), definition.expected_keys().end());
  return spec;
}

}  // namespace

stored::Definition definition_of(const Property& property) {
  const Automaton& automaton = property.automaton();
  stored::Definition out;
  for (const LetterInfo& info : property.letters()) encode_name(info.name, *out.add_actions());
  for (const ActionName& name : property.left_out()) encode_name(name, *out.add_left_out());
  for (const std::string& clock : automaton.clocks) out.add_clocks(clock);
  for (const Location& location : automaton.locations) {
    stored::Definition::Location& named = *out.add_locations();
    named.set_name(location.name);
    named.set_accepting(location.accepting);
  }
  out.set_initial(automaton.initial);
  for (const Edge& edge : automaton.edges) {
    stored::Definition::Edge& written = *out.add_edges();
    written.set_from(edge.from);
    written.set_to(edge.to);
    encode_label(edge.on, property.machine(), *written.mutable_actions());
    encode(edge.when, *written.mutable_when());
    for (ClockId clock = 1; clock < automaton.zone_size(); ++clock) {
      if (contains(edge.reset, clock)) written.add_resets(clock);
    }
  }
  for (const Deadline& deadline : automaton.deadlines) {
    stored::Definition::Deadline& written = *out.add_deadlines();
    written.set_from(deadline.from);
    written.set_to(deadline.to);
    encode(deadline.after, *written.mutable_after());
  }
  out.set_acceptance_is_recur(automaton.acceptance == Acceptance::kRecur);
  out.set_future_is_live(automaton.future == Future::kLive);
  out.set_otherwise_is_violated(automaton.otherwise == Otherwise::kViolate);
  out.set_per_key(property.spec().per_key);
  out.set_rearm(property.spec().rearm);
  for (const Cause& pair : property.spec().causes) {
    stored::Definition::Pair& written = *out.add_causes();
    encode_label(pair.cause, property.machine(), *written.mutable_causes());
    encode_label(pair.effect, property.machine(), *written.mutable_effects());
  }
  for (const std::string& key : property.spec().expected_keys) out.add_expected_keys(key);
  return out;
}

bool is_same(const stored::Definition& a, const stored::Definition& b) {
  return a.SerializeAsString() == b.SerializeAsString();
}

PropertyPtr property_of(const stored::Definition& definition) {
  const Hosts hosts = hosts_of(definition);
  try {
    return std::make_shared<const Property>(spec_of(definition, hosts), hosts);
  } catch (const InputError&) {
    throw DamagedState();
  }
}

}  // namespace skewmon::internal
