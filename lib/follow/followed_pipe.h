// Follows standard input or a named pipe, to the end of its input.
#pragma once

#include "follow/line_supply.h"
#include "follow/outlet.h"
#include "input/line_reader.h"

namespace skewmon::internal {

bool is_standard_input(const std::string& name);
// Whether it is something that can be read only once.
bool is_pipe(const std::string& name);
// As LineReader::Read, and never blocks. Throws std::runtime_error.
std::optional<size_t> read_if_ready(int fd, const std::string& name, char* into, size_t size);

class FollowedPipe : public LineSupply {
 public:
  // A pipe that stays open for longer than `longest_batch` is a live stream. Throws std::runtime_error.
  FollowedPipe(const std::string& name, std::optional<Duration> longest_batch, Outlet& outlet);

  Duration take_turn(Now now) override;
  [[nodiscard]] std::optional<Duration> complete_at() const override { return complete_at_; }
  [[nodiscard]] bool has_ended() const override { return lines_.at_end(); }
  [[nodiscard]] bool was_cut_off() const override { return has_ended() && is_live_; }
  [[nodiscard]] int wake_fd() const override { return outlet_.has_room() ? pipe_.get() : -1; }

 private:
  std::optional<size_t> read_some(char* into, size_t size);
  bool take_line();
  void note_end(Now now);

  Outlet& outlet_;
  std::string shown_;
  FileDescriptor pipe_;
  LineReader lines_;
  std::unique_ptr<LineSink> sink_;
  std::optional<Duration> complete_at_;
  std::optional<Duration> longest_batch_;
  bool has_had_writer_;
  std::optional<Duration> open_since_;  // steady
  bool is_live_ = false;
};

}  // namespace skewmon::internal
