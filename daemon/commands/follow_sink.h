// Turns the lines of one followed file into events for the daemon, by the rules.
#pragma once

#include "commands/follow_ties.h"
#include "commands/line_feeder.h"
#include "follow/outlet.h"
#include "trace/log_parser.h"

namespace skewmon::internal {

// What all the files of one `emit --follow` share.
struct FollowRules {
  Config config;
  v1::Description daemon;
  std::optional<Instant> monitored_from;  // empty under --replay
  RuleCounts counts;
  FollowTies ties;
  uint64_t passed_over = 0;

  [[nodiscard]] Duration lateness() const { return {daemon.lateness_ns()}; }
};

class FollowSink : public LineSink {
 public:
  FollowSink(FollowRules& rules, const std::string& log, LineFeeder& feeder);

  std::optional<Instant> take(std::string_view line, const Source& source) override;
  void refuse_long_line(const Source& source) override;
  void note_end() override { leave_the_past(); }

  [[nodiscard]] bool is_mid_message() const override { return parser_->is_mid_message(); }
  void recall_first_line(std::string_view line) override { parser_->recall_first_line(line); }
  void recall_held_line(std::string_view line) override;

 private:
  void take_event(const TraceLine& event, const Source& source);
  void refuse(const Source& source, const std::string& reason);
  void leave_the_past();
  void warn_of_tie(Instant stamp);
  [[nodiscard]] bool is_foreign(const TraceLine& event) const;

  FollowRules& rules_;
  std::unique_ptr<LogParser> parser_;
  LineFeeder& feeder_;
  const std::string* log_;
  bool is_in_the_past_ = true;
  bool has_unread_line_ = false;
};

}  // namespace skewmon::internal
