// Applies one rule to the messages of one log.
#pragma once

#include <absl/container/flat_hash_set.h>
#include <absl/container/inlined_vector.h>

#include "input/named_fields.h"
#include "input/trace_line.h"
#include "trace/member_order.h"
#include "trace/rule_counts.h"

namespace skewmon::internal {

struct LogMessage {
  std::string_view text;  // with no wrapper and no colours
  // For a pattern that takes the time, and so may be written for the line as it stands: the forms to try in
  // turn. `text` is one of them.
  absl::InlinedVector<std::string_view, 6> forms;
  std::optional<Instant> time;  // the wrapper's
};

// What the rules of one log share.
struct LogContext {
  const Hosts& hosts;
  RuleCounts& counts;
  std::string path;
  LineHosts machines;
  NamedFields fields;
  JsonMembers json;
  const LogRule* misplaced = nullptr;  // it matched the message, but the file is tied to another host
};

class RuleReader {
 public:
  // The text of its lines is valid until the reader's next message.
  struct Reading {
    Instant stamp;  // of the line
    TraceLine line;
    std::optional<TraceLine> end;  // of a rule with `start` and `end`
    bool has_own_time = false;     // from the message, and not from around it
  };

  // `rule` and `log` must outlive this. `time_zone`, unless empty, serves when the rule has none.
  RuleReader(const LogRule& rule, const std::string& time_zone, LogContext& log);

  [[nodiscard]] const LogRule& rule() const { return rule_; }
  // False when the rule passes over the message. Throws InputError when it is an event that cannot be read.
  bool read(const LogMessage& message, Reading& out);

 private:
  [[nodiscard]] bool meets_conditions() const;
  [[nodiscard]] const NamedFields::Field* field_for(Role role) const;
  bool read_forms(const LogMessage& message, Reading& out);
  bool read_text(std::string_view text, const LogMessage& message, Reading& out);
  bool capture(std::string_view text);
  bool take_fields(std::string_view text);
  bool place(TraceLine& line);
  Instant read_stamp(const LogMessage& message);
  std::optional<Instant> read_time_told(const LogMessage& message);
  void date_ends(Reading& out) const;
  void note(const std::string& what, std::string_view example) const;

  const LogRule& rule_;
  LogContext& log_;
  StampParser stamps_;
  MemberOrder member_order_;
  bool names_fields_;
  ByRole<std::vector<NamedFields::Id>> role_fields_;
  std::vector<NamedFields::Id> condition_fields_;
  absl::flat_hash_set<std::string> declared_actions_;  // when a field gives the action
  bool has_spelled_times_ = false;

  ByRole<std::string_view> texts_;
  ByRole<std::string> rewritten_;
  std::string instance_;
  DetailTexts details_;
};

}  // namespace skewmon::internal
