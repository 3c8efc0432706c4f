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
FollowedPipe::FollowedPipe(const std::string& name, std::optional<Duration> longest_batch, Outlet& outlet)
    : outlet_(outlet),
      shown_(is_standard_input(name) ? "standard input" : printable(name)),
      pipe_(is_standard_input(name) ? dup(STDIN_FILENO)
                                    : open(name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)),
      lines_(shown_, [this](char* into, size_t size) { return read_some(into, size); }),
      longest_batch_(longest_batch),
      has_had_writer_(is_standard_input(name)) {
  if (!pipe_.is_open()) throw std::runtime_error("cannot open " + shown_ + ": " + last_os_error());
  sink_ = outlet.sink_for(is_standard_input(name) ? "" : name);
}

Duration FollowedPipe::take_turn(Now now) {
  for (size_t count = 0; count < kPipedLinesPerTurn; ++count) {
    if (!outlet_.has_room()) return kSecond;
    if (outlet_.is_time_to_mark()) outlet_.mark({});
    const bool has_line = take_line();
    if (has_had_writer_ && !open_since_) open_since_ = now.steady;
    if (has_line) continue;
    sink_->note_end();
    if (has_ended()) note_end(now);
    complete_at_ = now.steady;
    return kSecond;
  }
  return {};
}

void FollowedPipe::note_end(Now now) {
  if (sink_->is_mid_message()) outlet_.admit_loss(now.wall, shown_ + " ends in the middle of a message");
  is_live_ = longest_batch_ && open_since_ && now.steady - *open_since_ > *longest_batch_;
  if (!is_live_) return;
  // A pipe has no place to resume at, so even a follower that is back at once may lack lines.
  outlet_.admit_loss(now.wall, shown_ + " was a live stream, and has ended");
  outlet_.warn("the daemon marks a gap until the follower of " + shown_ +
               " is back, or the daemon is reloaded");
}

std::optional<size_t> FollowedPipe::read_some(char* into, size_t size) {
  const std::optional<size_t> count = read_if_ready(pipe_.get(), shown_, into, size);
  has_had_writer_ |= count.has_value();
  if (has_had_writer_) return count;
  // Only a read tells a silent writer from none.
  const ssize_t probed = read(pipe_.get(), into, size);
  has_had_writer_ = probed != 0;
  return probed > 0 ? std::optional(static_cast<size_t>(probed)) : std::nullopt;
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
