#include "trace/rule_reader.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include "base/text.h"
#include "input/colour_codes.h"
#include "input/logged_duration.h"
#include "time/event_checks.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

StampStyle with_default_zone(StampStyle style, const std::string& zone) {
  if (style.zone.empty()) style.zone = zone;
  return style;
}

bool resembles_a_time(std::string_view text) {
  static const RE2 kTimeOfDay(R"(\d:\d\d|^\d{6})", RE2::Latin1);
  return RE2::PartialMatch(re2::StringPiece(text.data(), text.size()), kTimeOfDay);
}

}  // namespace

RuleReader::RuleReader(const LogRule& rule, const std::string& time_zone, LogContext& log)
    : rule_(rule),
      log_(log),
      stamps_(with_default_zone(rule.spec().time, time_zone)),
      member_order_(rule.spec().match.value_or("")),
      names_fields_(rule.names_fields()) {
  for (size_t index = 0; index < kRoleCount; ++index) {
    const auto role = static_cast<Role>(index);
    const bool is_number = role == Role::kTime || role == Role::kSkew || role == Role::kDuration;
    for (const std::string& name : rule.spec().fields[role])
      role_fields_[role].push_back(log.fields.want(name, is_number));
  }
  for (const Condition& condition : rule.spec().where)
    condition_fields_.push_back(log.fields.want(condition.field));
  for (ActionId action = 0; action < log.hosts.action_count() && !role_fields_[Role::kAction].empty();
       ++action) {
    const ActionName name = log.hosts.name_of(action);
    declared_actions_.insert({name.action, name.host + "/" + name.action});
  }
}

bool RuleReader::read(const LogMessage& message, Reading& out) {
  if (!meets_conditions()) return false;
  if (!role_fields_[Role::kMessage].empty()) {
    const NamedFields::Field* field = field_for(Role::kMessage);
    if (field == nullptr) return false;
    if (!field->flaw.empty()) note(fmt::format("{} {}", quote(field->name), field->flaw), message.text);
    return read_text(field->value, message, out);
  }
  if (!rule_.captures(Role::kTime) || message.forms.size() == 1) return read_text(message.text, message, out);
  return read_forms(message, out);
}

bool RuleReader::meets_conditions() const {
  for (size_t index = 0; index < condition_fields_.size(); ++index) {
    const NamedFields::Field& field = log_.fields[condition_fields_[index]];
    if (!field.is_given || !rule_.spec().where[index].admits(field.value)) return false;
  }
  return true;
}

const NamedFields::Field* RuleReader::field_for(Role role) const {
  const NamedFields::Field* found = nullptr;
  for (const NamedFields::Id id : role_fields_[role]) {
    if (log_.fields[id].is_given && (found == nullptr || found->value.empty())) found = &log_.fields[id];
  }
  return found;
}

// A pattern may match one form by chance, and take the wrong text for its time.
bool RuleReader::read_forms(const LogMessage& message, Reading& out) {
  std::optional<std::string> flaw;
  for (const std::string_view form : message.forms) {
    try {
      if (read_text(form, message, out)) return true;
    } catch (const InputError& error) {
      if (!flaw || form == message.text) flaw = error.what();
    }
  }
  if (flaw) throw InputError(*flaw);
  return false;
}

bool RuleReader::read_text(std::string_view text, const LogMessage& message, Reading& out) {
  if (!capture(text) || (names_fields_ && !take_fields(message.text))) return false;
  const LogRule::Spec& spec = rule_.spec();
  TraceLine& line = out.line;
  line = {{}, rule_.has(Role::kAction) ? texts_[Role::kAction] : spec.action, texts_[Role::kKey]};
  line.leaves_stamp_open = true;
  if (!place(line)) return false;
  line.stamp = rule_.only_tells_time() ? read_time_told(message) : read_stamp(message);
  if (!line.stamp) return false;
  if (line.action.empty() && !rule_.only_tells_time())
    throw InputError(fmt::format("the rule at {} matched, but its action is empty", spec.source.text()));
  out.stamp = *line.stamp;
  out.has_own_time =
      rule_.has(Role::kTime) && (!rule_.captures(Role::kTime) || text.data() == message.text.data());
  out.end.reset();
  if (rule_.has(Role::kDuration)) date_ends(out);
  return true;
}

bool RuleReader::capture(std::string_view text) {
  if (!text.starts_with('{')) return rule_.capture(text, texts_);
  if (!rule_.capture(text, texts_)) {
    const std::string_view rearranged = member_order_.rearranged(text, log_.json);
    if (rearranged.empty() || !rule_.capture(rearranged, texts_)) return false;
    note("it matched only once the JSON was put in the order of `match`; name `fields` in its place", text);
  }
  // JSON has several ways to write one string.
  for (size_t index = 0; index < kRoleCount; ++index) {
    const auto role = static_cast<Role>(index);
    if (!rule_.captures(role) || texts_[role].find('\\') == std::string_view::npos) continue;
    if (std::optional<std::string_view> meant = log_.json.unescape(texts_[role])) {
      while (meant->ends_with('\n') || meant->ends_with('\r')) meant->remove_suffix(1);
      texts_[role] = without_colours(rewritten_[role] = *meant, rewritten_[role]);
    }
  }
  return true;
}

bool RuleReader::take_fields(std::string_view text) {
  // The action comes first, since a line that is no event may lack the rest.
  for (const Role role : {Role::kAction, Role::kDuration, Role::kTime, Role::kDate, Role::kHost, Role::kKey,
                          Role::kInstance, Role::kSkew}) {
    if (role_fields_[role].empty()) continue;
    const NamedFields::Field* field = field_for(role);
    texts_[role] = field == nullptr ? std::string_view() : field->value;
    const std::string& name = field == nullptr ? rule_.spec().fields[role].front() : field->name;
    if (role == Role::kAction && !declared_actions_.contains(as_absl(texts_[role]))) {
      if (!texts_[role].empty()) {
        note(fmt::format("it passed over values of {} that are no declared action; list those that are in "
                         "`where`",
                         quote(name)),
             texts_[role]);
      }
      return false;
    }
    if (field != nullptr && !field->flaw.empty()) {
      if (rule_.only_tells_time()) return false;
      throw InputError(fmt::format("{} {}", quote(name), field->flaw));
    }
    if (!texts_[role].empty() || role == Role::kInstance || role == Role::kSkew) continue;
    if (rule_.only_tells_time()) return false;
    if (role == Role::kTime || role == Role::kDate) {
      throw InputError(
          fmt::format("the rule at {} matched, but the line has no {} for its {}; check the name",
                      rule_.spec().source.text(), quote(name), role_names()[static_cast<size_t>(role)]));
    }
    if (role != Role::kDuration) {
      note(fmt::format("it made events of lines with no {}; check the name", quote(name)), text);
      continue;
    }
    if (rule_.spec().match || !condition_fields_.empty() || rule_.has(Role::kAction))
      note(fmt::format("it passed over lines with no {}; check the name", quote(name)), text);
    return false;
  }
  return true;
}

bool RuleReader::place(TraceLine& line) {
  const std::optional<LineHost>& tied = log_.machines.tied();
  const LineHost* machine = nullptr;
  if (const std::string_view name = texts_[Role::kHost]; !name.empty()) {
    machine = rule_.only_tells_time() ? log_.machines.find(name) : &log_.machines.named(name);
    if (machine == nullptr) return false;
  } else if (tied && line.action.find('/') == std::string_view::npos) {
    machine = &*tied;
    if (const std::string& host = rule_.spec().host; !host.empty() && host != log_.hosts[tied->host].name) {
      if (!rule_.only_tells_time()) log_.misplaced = &rule_;
      return false;
    }
  }
  line.host = machine == nullptr ? rule_.spec().host : log_.hosts[machine->host].name;
  const std::string_view instance = machine == nullptr ? std::string_view() : machine->instance;
  if (!instance.empty() || rule_.has(Role::kInstance) || rule_.has(Role::kSkew)) {
    const DetailTexts given{{texts_[Role::kInstance]}, {texts_[Role::kSkew]}};
    details_ = details_on(instance, &given, instance_);
    line.details = &details_;
  }
  return true;
}

Instant RuleReader::read_stamp(const LogMessage& message) {
  if (rule_.has(Role::kDate)) {
    return stamps_.parse(fmt::format("{} {}", trimmed(texts_[Role::kDate]), trimmed(texts_[Role::kTime])),
                         log_.counts.last_stamp);
  }
  if (rule_.has(Role::kTime)) return stamps_.parse(texts_[Role::kTime], log_.counts.last_stamp);
  if (message.time) return *message.time;
  throw InputError(fmt::format(
      "the rule at {} matched, but neither it nor a wrapper gives a time; add a group (?P<time>...), or name "
      "the field in `fields`",
      rule_.spec().source.text()));
}

// Such a rule is loose, and meets stack traces and the like. A time that goes untold loses no event.
std::optional<Instant> RuleReader::read_time_told(const LogMessage& message) {
  if (!rule_.has(Role::kTime)) return message.time;
  const std::string_view text = trimmed(texts_[Role::kTime]);
  const bool is_number = is_decimal(text);
  if (std::none_of(text.begin(), text.end(), absl::ascii_isdigit) || (is_number && has_spelled_times_))
    return std::nullopt;
  try {
    const Instant stamp = read_stamp(message);
    has_spelled_times_ |= !is_number;
    return stamp;
  } catch (const InputError&) {
    if (message.text.find(text) != std::string_view::npos && resembles_a_time(text))
      note("it passed over times that it cannot read; check its `time_format` and `time_zone`", text);
    return std::nullopt;
  }
}

void RuleReader::date_ends(Reading& out) const {
  const LogRule::Spec& spec = rule_.spec();
  const Duration duration = parse_logged_duration(texts_[Role::kDuration], spec.duration_unit);
  const Instant other =
      checked_stamp((spec.is_stamped_at_start ? out.stamp + duration : out.stamp - duration).ns);
  if (spec.end_action.empty()) {
    out.line.stamp = other;
    return;
  }
  out.line.stamp = std::min(out.stamp, other);
  out.end = out.line;
  out.end->action = spec.end_action;
  out.end->stamp = std::max(out.stamp, other);
}

void RuleReader::note(const std::string& what, std::string_view example) const {
  log_.counts.note(Source{log_.path}.locate(fmt::format("rule {}: {}", quote(rule_.spec().name), what)),
                   example);
}

}  // namespace skewmon::internal
