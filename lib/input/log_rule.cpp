#include "input/log_rule.h"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include "base/text.h"

namespace skewmon::internal {

LogRule::LogRule(Spec spec, const Hosts& hosts) : spec_(std::move(spec)), stamps_(spec_.time) {
  // Matching bytes lets `.` pass over text in any code page, and UTF-8 in the pattern still matches itself.
  RE2::Options options;
  options.set_log_errors(false);
  options.set_encoding(RE2::Options::EncodingLatin1);
  pattern_ = std::make_shared<const RE2>(spec_.match, options);
  if (!pattern_->ok()) {
    throw InputError("`match` is not valid RE2: " + printable(pattern_->error()) +
                     "; groups are written (?P<name>...)");
  }
  const std::map<std::string, int*> roles{{"time", &time_group_},         {"key", &key_group_},
                                          {"host", &host_group_},         {"action", &action_group_},
                                          {"instance", &instance_group_}, {"skew", &skew_group_}};
  for (const auto& [group, name] : pattern_->CapturingGroupNames()) {
    const auto role = roles.find(name);
    if (role == roles.end())
      throw InputError("unknown group " + quote(name) +
                       suggest(name, {"time", "key", "host", "action", "instance", "skew"}));
    if (*role->second != 0)
      throw InputError("`match` has two groups named " + quote(name) + "; write two rules");
    *role->second = group;
  }
  if (time_group_ == 0) throw InputError("`match` needs a group (?P<time>...) around the line's time");
  if (!spec_.action.empty() && action_group_ != 0)
    throw InputError("the rule has both `action` and a group for it; remove one");
  if (is_heartbeat() && (key_group_ != 0 || (spec_.host.empty() && host_group_ == 0))) {
    throw InputError(
        "a rule needs an `action`, or a group (?P<action>...); one that only tells the time needs a host and "
        "no key");
  }
  if (is_heartbeat() && (instance_group_ != 0 || skew_group_ != 0))
    throw InputError(
        "a rule that only tells the time has no instance or skew; remove the group, or add an `action`");
  if (!spec_.host.empty() && host_group_ != 0)
    throw InputError("the rule has both `host` and a group for it; remove one");
  if (spec_.action.empty() || host_group_ != 0 || !spec_.host.empty()) return;
  if (const std::vector<ActionId> actions = hosts.resolve(spec_.action); actions.size() == 1) {
    spec_.host = hosts[hosts.owner(actions[0])].name;
    spec_.action = hosts.action_name(actions[0]);
  }
}

bool LogRule::apply(std::string_view line, std::optional<Instant> near, TraceLine& out,
                    DetailTexts& details) const {
  const re2::StringPiece text(line.data(), line.size());
  absl::InlinedVector<re2::StringPiece, 8> groups(
      std::max({time_group_, key_group_, host_group_, action_group_, instance_group_, skew_group_}) + 1);
  if (!pattern_->Match(text, 0, text.size(), RE2::UNANCHORED, groups.data(), static_cast<int>(groups.size())))
    return false;
  const auto value = [&](int group, std::string_view otherwise) {
    return group == 0 ? otherwise : std::string_view(groups[group].data(), groups[group].size());
  };
  out = {value(host_group_, spec_.host), value(action_group_, spec_.action), value(key_group_, {}),
         stamps_.parse(value(time_group_, {}), near)};
  out.leaves_stamp_open = true;
  if (instance_group_ != 0 || skew_group_ != 0) {
    details = {{value(instance_group_, {})}, {value(skew_group_, {})}};
    out.details = &details;
  }
  if (out.action.empty() && !is_heartbeat())
    throw InputError(fmt::format("the rule at {} matched, but its action is empty", spec_.source.text()));
  return true;
}

LogRule LogRule::with_default_zone(const std::string& zone) const {
  LogRule rule = *this;
  if (rule.spec_.time.zone.empty()) rule.spec_.time.zone = zone;
  rule.stamps_ = StampParser(rule.spec_.time);
  return rule;
}

}  // namespace skewmon::internal
