#include "trace/container_lines.h"

#include "base/error.h"
#include "base/limits.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

// Docker cuts at 16 KiB, less any character that it would split.
constexpr size_t kDockerPart = 16'000;
constexpr std::array<std::string_view, 2> kContainerStreams{"stdout", "stderr"};

std::string_view stream_named(std::string_view name) {
  const auto* const found = std::find(kContainerStreams.begin(), kContainerStreams.end(), name);
  return found == kContainerStreams.end() ? std::string_view() : *found;
}

}  // namespace

ContainerLines::Found ContainerLines::read(std::string_view line, ContainerMessage& out) {
  doubtful_ = nullptr;
  Part part;
  if (!(line.starts_with('{') ? read_docker(line, part) : read_cri(line, part))) return Found::kNoWrapper;
  Held& held = streams_[part.message.stream == kContainerStreams[0] ? 0 : 1];
  out = part.message;
  if (part.is_last && !held.is_open) return Found::kMessage;
  // Only the missing line ending marks a part of Docker's, and some shippers remove every one.
  const bool may_be_whole = out.is_docker && !has_seen_line_ending_ && out.text.size() < kDockerPart;
  const bool ends_long_line = may_be_whole && held.is_waiting();
  if (held.may_be_whole && held.message.was_cut) held = {};
  hold(part, held);
  if (part.is_last || ends_long_line) {
    release(held, out);
    return Found::kMessage;
  }
  held.may_be_whole = may_be_whole;
  if (!may_be_whole) return Found::kPart;
  doubtful_ = &held;
  return Found::kMessage;
}

void ContainerLines::confirm_whole() {
  if (doubtful_ != nullptr) doubtful_->is_open = false;
}

bool ContainerLines::take_unfinished(ContainerMessage& out) {
  doubtful_ = nullptr;
  Held* oldest = nullptr;
  for (Held& held : streams_) {
    if (held.is_waiting() && (oldest == nullptr || held.message.time < oldest->message.time)) oldest = &held;
  }
  if (oldest != nullptr) release(*oldest, out);
  return oldest != nullptr;
}

// 2026-03-01T09:30:00.125Z stdout F text
bool ContainerLines::read_cri(std::string_view line, Part& part) const {
  constexpr size_t kTagAt = std::string_view(" stdout ").size();
  if (line.size() < 20 || line[10] != 'T') return false;
  const size_t space = line.find(' ', 19);
  if (space == std::string_view::npos || space + kTagAt >= line.size() || line[space + kTagAt - 1] != ' ')
    return false;
  part.message.stream = stream_named(line.substr(space + 1, kTagAt - 2));
  if (part.message.stream.empty()) return false;
  const size_t end = std::min(line.find(' ', space + kTagAt), line.size());
  const std::string_view tags = line.substr(space + kTagAt, end - space - kTagAt);
  const std::string_view tag = tags.substr(0, tags.find(':'));
  part.is_last = tag == "F";
  part.message.text = part.written = line.substr(std::min(end + 1, line.size()));
  part.message.wrapped = line;
  return (part.is_last || tag == "P") && read_time(line.substr(0, space), part);
}

// {"log":"text\n","stream":"stdout","time":"2026-03-01T09:30:00.125Z"}
bool ContainerLines::read_docker(std::string_view line, Part& part) {
  if (find_quoted(line, R"("stream")") == std::string_view::npos) return false;
  ContainerMessage& message = part.message;
  std::string_view time;
  std::string_view written;
  const bool is_json = json_.read(line, [&](const JsonEntry& member) {
    if (member.kind != JsonEntry::Kind::kString) return;
    if (member.name == "stream") message.stream = stream_named(member.text);
    if (member.name == "time") time = member.text;
    if (member.name != "log") return;
    message.text = member.text;
    written = member.written;
  });
  if (!is_json || written.empty() || message.stream.empty() || !read_time(time, part)) return false;
  message.wrapped = json_.text();
  part.written = written.substr(1, written.size() - 2);
  message.is_docker = true;
  part.is_last = message.text.ends_with('\n');
  has_seen_line_ending_ |= part.is_last;
  if (part.is_last) message.text.remove_suffix(message.text.ends_with("\r\n") ? 2 : 1);
  return true;
}

bool ContainerLines::read_time(std::string_view text, Part& part) const {
  if (text.size() < 20 || text[10] != 'T') return false;
  try {
    part.message.time = stamps_.parse(text);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

void ContainerLines::hold(const Part& part, Held& held) {
  const std::string_view line = part.message.wrapped;
  if (!held.is_open) {
    held = {true};
    held.first_line = line;
  }
  const bool is_cut = held.message.was_cut || held.text.size() + part.message.text.size() > kLongestLine;
  if (!is_cut) {
    held.text += part.message.text;
    held.written += part.written;
  }
  held.before.assign(line.data(), part.written.data());
  held.after.assign(part.written.data() + part.written.size(), line.data() + line.size());
  held.message = part.message;
  held.message.was_cut = is_cut;
}

void ContainerLines::release(Held& held, ContainerMessage& out) {
  rejoined_ = held.before + held.written + held.after;
  out = held.message;
  out.text = held.text;
  out.wrapped = rejoined_;
  out.first_part = held.first_line;
  held.is_open = false;
}

}  // namespace skewmon::internal
