#include "analysis/property.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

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

Machine checked_machine(const PropertySpec& spec) {
  Machine machine = within_budget(spec, [&] { return Machine(spec.automaton); });
  if (machine.alphabet().empty()) {
    spec.source.fail("the property " + quote(spec.name) +
                     " has no action, so it listens to no host; add an edge with `on`, or an `alphabet`");
  }
  return machine;
}

bool starts_undecided(const Property& property) {
  Zone start = Zone::zero(property.machine().zone_size());
  start.elapse();
  // All bounds are whole, so one nanosecond stands for "just after".
  if (start.size() > 1 && !start.constrain(Constraint{1, 0, Bound::below(1)})) return false;
  const VerdictSets& initial = property.verdict_sets(property.automaton().initial);
  return !meets_any(start, initial.inevitable) && !meets_any(start, initial.never);
}

void check_keys_and_rounds(const Property& property) {
  const PropertySpec& spec = property.spec();
  const std::string subject = "the property " + quote(spec.name);
  const std::string initial = quote(spec.automaton.locations[spec.automaton.initial].name);
  if ((spec.per_key || spec.rearm) && !starts_undecided(property)) {
    spec.source.fail(
        fmt::format("{} is already decided in its initial location {}, so it cannot {}; check `accepting`, "
                    "and that edges lead "
                    "to both outcomes",
                    subject, initial, spec.per_key ? "be `per_key`" : "`rearm`"));
  }
  const ClockSet live = property.machine().live_clocks(spec.automaton.initial);
  if (spec.per_key && spec.expected_keys.empty() && live != 0) {
    spec.source.fail(fmt::format(
        "{} is `per_key`, but reads the clock {} in its initial location {} or before resetting it, and a "
        "key has "
        "no date before its first event; reset the clock on the edges that leave {}, or list `expected_keys`",
        subject, quote(spec.automaton.clocks[__builtin_ctzll(live) - 1]), initial, initial));
  }
}

}  // namespace

Property::Property(PropertySpec spec, const Hosts& hosts)
    : spec_(std::move(spec)),
      machine_(checked_machine(spec_)),
      sets_(within_budget(spec_, [this] { return compute_verdict_sets(automaton(), machine_); })),
      memory_(spec_, machine_, sets_),
      letters_(describe_letters(spec_, hosts, machine_, sets_)),
      is_sharp_(internal::is_sharp(spec_, letters_)) {
  std::set<std::string_view> names;
  for (const LetterInfo& info : letters_) {
    if (listened_.empty() || listened_.back() != info.host) listened_.push_back(info.host);
    largest_skew_ = std::max(largest_skew_, info.skew);
    has_drift_ |= info.clock.tie.drift.has_value();
    if (!names.insert(info.name.action).second) continue;
    for (const ActionId action : hosts.resolve(info.name.action)) {
      if (!machine_.letter(action)) left_out_.push_back(hosts.name_of(action));
    }
  }
  std::sort(left_out_.begin(), left_out_.end());
  check_keys_and_rounds(*this);
}

// Only a cause or a skew of its own lets an event tell where its clock stands.
std::optional<Duration> Property::clock_memory(absl::FunctionRef<Duration(Letter)> skew_of) const {
  const auto has_own_skews = [](const LetterInfo& info) { return info.clock.has_own_skews(); };
  Duration longest;
  if (spec_.causes.empty() && std::none_of(letters_.begin(), letters_.end(), has_own_skews)) return longest;
  for (Letter letter = 0; letter < letters_.size(); ++letter) {
    const std::optional<Duration> memory = letters_[letter].clock.tie.memory(skew_of(letter));
    if (!memory) return std::nullopt;
    longest = std::max(longest, *memory);
  }
  return longest;
}

std::optional<Letter> Property::find_letter(const ActionName& name) const {
  const auto found = std::partition_point(letters_.begin(), letters_.end(),
                                          [&](const LetterInfo& info) { return info.name < name; });
  if (found == letters_.end() || found->name != name) return std::nullopt;
  return static_cast<Letter>(found - letters_.begin());
}

}  // namespace skewmon::internal
