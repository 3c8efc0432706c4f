#include "follow/followed_pipe.h"

#include <fcntl.h>
#include <poll.h>

#include "base/text.h"

namespace skewmon::internal {
namespace {

constexpr size_t kPipedLinesPerTurn = 16'384;

}  // namespace

bool is_standard_input(const std::string& name) { return name == "-" || name == "/dev/stdin"; }

bool is_pipe(const std::string& name) {
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(name, ignored);
  return is_standard_input(name) || is_fifo(status) || is_character_file(status);
}

std::optional<size_t> read_if_ready(int fd, const std::string& name, char* into, size_t size) {
  pollfd input{fd, POLLIN, 0};
  if (poll(&input, 1, 0) <= 0) return std::nullopt;
  const ssize_t count = read(fd, into, size);
  if (count >= 0) return static_cast<size_t>(count);
  if (errno == EINTR || errno == EAGAIN) return std::nullopt;
  throw std::runtime_error("cannot read " + name + ": " + last_os_error());
}

// A named pipe that is opened without blocking is not ready until it has had a writer.
FollowedPipe::FollowedPipe(const std::string& name, Outlet& outlet)
    : outlet_(outlet),
      shown_(is_standard_input(name) ? "standard input" : printable(name)),
      pipe_(is_standard_input(name) ? dup(STDIN_FILENO)
                                    : open(name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)),
      lines_(shown_,
             [this](char* into, size_t size) { return read_if_ready(pipe_.get(), shown_, into, size); }) {
  if (!pipe_.is_open()) throw std::runtime_error("cannot open " + shown_ + ": " + last_os_error());
  sink_ = outlet.sink_for(is_standard_input(name) ? "" : name);
}

Duration FollowedPipe::take_turn(Now now) {
  for (size_t count = 0; count < kPipedLinesPerTurn; ++count) {
    if (!outlet_.has_room()) return kSecond;
    if (outlet_.is_time_to_mark()) outlet_.mark({});
    if (take_line()) continue;
    sink_->note_end();
    if (has_ended() && sink_->is_mid_message())
      outlet_.admit_loss(now.wall, shown_ + " ends in the middle of a message");
    complete_at_ = now.steady;
    return kSecond;
  }
  return {};
}

bool FollowedPipe::take_line() {
  const size_t before = lines_.line_number();
  try {
    const std::optional<std::string_view> line = lines_.next();
    if (line) sink_->take(*line, lines_.source());
    return line.has_value();
  } catch (const InputError&) {
    if (lines_.line_number() == before) throw;
    sink_->refuse_long_line(lines_.source());
    return true;
  }
}

}  // namespace skewmon::internal
