// One source's connection to the daemon: its events and bookmarks, and the pulse that shows it to be alive.
#pragma once

#include <map>

#include "commands/commands.h"
#include "commands/follow_sink.h"
#include "follow/write_alarm.h"

namespace skewmon::internal {

class FollowOutlet : public Outlet {
 public:
  // Makes the source known to the daemon. `log` is a lasting name, or empty for what cannot be resumed.
  FollowOutlet(const std::string& shown, const std::string& log, const EmitArguments& arguments,
               FollowRules& rules, const WriteAlarm& alarm);

  std::unique_ptr<LineSink> sink_for(const std::filesystem::path& log) override;
  void watch(const FileDescriptor& file) override { alarm_.watch(file); }
  [[nodiscard]] bool has_room() const override;
  std::string stored_bookmark(size_t slot) override;
  void select(size_t slot) override;
  [[nodiscard]] bool is_time_to_mark() const override { return feeder_.is_full(); }
  void mark(std::string bookmark) override;
  void admit_loss(Instant since, const std::string& cause) override;
  void warn(const std::string& message) override;

  void take_answers() { feeder_.wait({}); }
  // Sends what is due: the lines taken, or else a pulse. Returns how long the next call may wait.
  Duration flush(std::optional<Duration> complete_at);
  // These send the rest, and wait for the answers. After the first, the daemon expects no more of the source.
  void end(std::optional<Duration> complete_at);
  void break_off(std::optional<Duration> complete_at);
  void leave(std::optional<Duration> complete_at);
  // Prints the totals with --json, and returns the exit code.
  [[nodiscard]] int finish() const { return feeder_.finish(); }

 private:
  [[nodiscard]] std::string session_for(size_t slot) const;
  [[nodiscard]] bool has_news() const { return feeder_.has_news() || !bookmark_.empty(); }
  void send(bool more);
  void send_and_wait();
  void vouch_for(std::optional<Duration> complete_at);

  std::string directory_;
  std::string session_;
  std::string old_session_;
  FollowRules& rules_;
  const WriteAlarm& alarm_;
  LineFeeder feeder_;
  v1::Push::Source source_;
  std::map<size_t, uint64_t> last_numbers_;  // by slot
  size_t slot_ = 0;
  std::string bookmark_;  // which is yet to be sent
  Duration sent_at_;      // steady
};

}  // namespace skewmon::internal
