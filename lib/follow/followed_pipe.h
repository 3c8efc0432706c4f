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
  // Throws std::runtime_error.
  FollowedPipe(const std::string& name, Outlet& outlet);

  Duration take_turn(Now now) override;
  [[nodiscard]] std::optional<Duration> complete_at() const override { return complete_at_; }
  [[nodiscard]] bool has_ended() const override { return lines_.at_end(); }
  [[nodiscard]] int wake_fd() const override { return outlet_.has_room() ? pipe_.get() : -1; }

 private:
  bool take_line();

  Outlet& outlet_;
  std::string shown_;
  FileDescriptor pipe_;
  LineReader lines_;
  std::unique_ptr<LineSink> sink_;
  std::optional<Duration> complete_at_;
};

}  // namespace skewmon::internal
