#include "node/peers/agreement.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <map>

#include "base/hash.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

constexpr std::string_view kIs = "\t";

std::map<std::string, std::string> facts_of(std::string_view text) {
  std::map<std::string, std::string> facts;
  for (const absl::string_view line : absl::StrSplit(as_absl(text), '\n', absl::SkipEmpty())) {
    facts.insert(std::pair<std::string, std::string>(absl::StrSplit(line, absl::MaxSplits(as_absl(kIs), 1))));
  }
  return facts;
}

// A default is left out, so that a file without these keys still agrees with release 0.1.0.
std::string clock_facts(const Host& host) {
  std::string text;
  const auto add = [&](std::string_view key, std::string_view value) {
    text += fmt::format("the `{}` key of host {}{}{}\n", key, host.name, kIs, value);
  };
  const ClockModel& clock = host.clock;
  if (clock.tie.drift) add("drift", to_text(*clock.tie.drift));
  if (clock.tie.jitter != Duration{}) add("jitter", to_text(clock.tie.jitter));
  if (!clock.tie.ordered) add("ordered", "false");
  if (clock.pool) add("pool", "true");
  if (clock.has_own_skews()) add("skew_from", clock.skew_from == SkewSource::kEvents ? "events" : "chrony");
  if (clock.has_strands) text += fmt::format("a [[span]] rule for host {}{}present\n", host.name, kIs);
  return text;
}

}  // namespace

std::string agreed_facts(const Config& config, bool replay) {
  std::string text = fmt::format("--replay{}{}\nthe origin{}{}\n", kIs, replay ? "on" : "off", kIs,
                                 config.origin ? to_text(*config.origin) : "not set");
  for (HostId id = 0; id < config.hosts->size(); ++id) {
    const Host& host = (*config.hosts)[id];
    text += fmt::format("the skew of host {0}{1}{2}\nthe list of actions of host {0}{1}{3}\n", host.name, kIs,
                        to_text(host.skew), absl::StrJoin(host.actions, " / "));
    text += clock_facts(host);
  }
  return text;
}

uint64_t sharing_of(const Config& config) {
  uint64_t sum = 0;
  for (const PropertyPtr& property : config.properties) {
    if (property->spec().split)
      sum += stable_hash(property->name() + std::string(kIs) + absl::StrJoin(property->spec().monitors, " "));
  }
  return sum;
}

std::string first_difference(std::string_view ours, std::string_view theirs, std::string_view whose) {
  const std::map<std::string, std::string> here = facts_of(ours);
  const std::map<std::string, std::string> there = facts_of(theirs);
  const auto value = [](const std::map<std::string, std::string>& facts, const std::string& subject) {
    const auto found = facts.find(subject);
    return found == facts.end() ? "missing" : quote(found->second);
  };
  for (const auto* facts : {&here, &there}) {
    for (const auto& [subject, ignored] : *facts) {
      if (here.contains(subject) && there.contains(subject) && here.at(subject) == there.at(subject))
        continue;
      return fmt::format("{} is {} here and {} {}", printable(subject.substr(0, 200)), value(here, subject),
                         value(there, subject), whose);
    }
  }
  return "the hosts, skews or actions differ";
}

}  // namespace skewmon::internal
