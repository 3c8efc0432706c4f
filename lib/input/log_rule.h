// A rule that turns lines of an existing log into events.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "base/error.h"
#include "cluster/hosts.h"
#include "input/condition.h"
#include "input/rule_pattern.h"
#include "input/stamp_parser.h"

namespace skewmon::internal {

// What a group of the pattern, or a field, gives to a rule. The message is what the pattern is matched with.
enum class Role : uint8_t { kTime, kDate, kAction, kKey, kHost, kInstance, kSkew, kDuration, kMessage };
inline constexpr size_t kRoleCount = 9;
const std::vector<std::string>& role_names();

template <typename Value>
struct ByRole {
  std::array<Value, kRoleCount> values{};

  Value& operator[](Role role) { return values[static_cast<size_t>(role)]; }
  const Value& operator[](Role role) const { return values[static_cast<size_t>(role)]; }
};

class LogRule {
 public:
  struct Spec {
    std::string name;
    std::optional<std::string> match;         // RE2, whose groups are named after roles
    ByRole<std::vector<std::string>> fields;  // the first of them that a line has
    std::vector<Condition> where;
    std::string host;        // unless a role gives it, or the action has one owner
    std::string action;      // unless a role gives it; with neither, a line only tells the time
    std::string end_action;  // with it, `action` is the start of the duration, and this its end
    StampStyle time;
    Duration duration_unit = kSecond;
    bool is_stamped_at_start = false;
    Source source;
  };

  // Throws InputError.
  LogRule(Spec spec, const Hosts& hosts);

  [[nodiscard]] const Spec& spec() const { return spec_; }
  [[nodiscard]] bool captures(Role role) const { return groups_[role] != 0; }
  [[nodiscard]] bool has(Role role) const { return captures(role) || !spec_.fields[role].empty(); }
  [[nodiscard]] bool only_tells_time() const { return spec_.action.empty() && !has(Role::kAction); }
  [[nodiscard]] bool names_fields() const;
  // False when the pattern is not in `text`. Otherwise it sets the roles that it captures.
  bool capture(std::string_view text, ByRole<std::string_view>& texts) const;

 private:
  void assign_groups();
  void check_roles() const;
  void settle_host(const Hosts& hosts);

  Spec spec_;
  std::optional<RulePattern> pattern_;
  ByRole<int> groups_;  // 0 for none
  size_t group_count_ = 0;
};

}  // namespace skewmon::internal
