#include "commands/line_feeder.h"

#include <fmt/core.h>

#include "receiver/pushed_event.h"
#include "report/json_writer.h"
#include "terminal.h"

namespace skewmon::internal {

LineFeeder::LineFeeder(std::string directory, const v1::Description& daemon, bool json)
    : directory_(std::move(directory)),
      host_(daemon.host()),
      time_unit_{daemon.time_unit_ns()},
      json_(json),
      pusher_(directory_) {}

void LineFeeder::add(const TraceLine& line, const Source& source, Duration read_at) {
  add_to_push(line, host_, time_unit_, open_);
  read_at_.push_back(read_at);
  sources_.push_back(source);
}

void LineFeeder::refuse(const Source& source, const std::string& reason) {
  ++refused_;
  tell("error: " + printable(source.locate(reason)));
  if (!json_) return;
  JsonWriter json;
  json.object([&] {
    json.text("refused", reason);
    json.text_if_any("file", source.file);
    if (source.line != 0) json.count("line", source.line);
  });
  print(json.str() + "\n");
  flush_output();
}

void LineFeeder::admit_loss(Duration age) {
  const Duration since = steady_now() - std::clamp(age, Duration{}, kLongestDuration);
  if (!open_.has_dropped_since_monotonic_ns() || since.ns < open_.dropped_since_monotonic_ns())
    open_.set_dropped_since_monotonic_ns(since.ns);
}

void LineFeeder::send(bool more) {
  if (has_news()) pusher_.send(close_push(more));
}

v1::Push LineFeeder::close_push(bool more) {
  const Duration now = steady_now();
  if (has_news()) open_.set_sent_monotonic_ns(now.ns);
  for (int index = 0; index < open_.events_size(); ++index) {
    open_.mutable_events(index)->set_age_ns(static_cast<uint64_t>((now - read_at_[index]).ns));
  }
  read_at_.clear();
  open_.set_more(more);
  return std::exchange(open_, pusher_.blank());
}

void LineFeeder::wait(Duration timeout, int wake_fd) {
  const auto take = [this](const v1::Push& push, const v1::PushResult& result) {
    const auto is_event = [](const v1::Event& event) { return !event.action().empty(); };
    accepted_ += static_cast<uint64_t>(std::count_if(push.events().begin(), push.events().end(), is_event));
    for (const v1::PushResult::Refusal& refusal : result.refusals()) {
      accepted_ -= is_event(push.events(static_cast<int>(refusal.event()))) ? 1 : 0;
      refuse(sources_[refusal.event()], refusal.reason());
    }
    sources_.erase(sources_.begin(), sources_.begin() + push.events_size());
  };
  pusher_.wait(timeout, take, wake_fd);
}

void LineFeeder::wait_impatiently(int wake_fd) {
  wait(is_idle() ? kMinute : kPatience - pusher_.stalled_for(), wake_fd);
  if (pusher_.stalled_for() < kPatience) return;
  const std::string from = sources_.empty() || sources_.front().file.empty()
                               ? "the event"
                               : "the events from " + sources_.front().text() + " on";
  throw std::runtime_error(Unreachable(directory_).what() +
                           fmt::format(". It has not acknowledged {}", from));
}

int LineFeeder::finish() const {
  if (json_) {
    JsonWriter json;
    json.object([&] {
      json.count("accepted_events", accepted_);
      json.count("refused_events", refused_);
    });
    print(json.str() + "\n");
  }
  if (refused_ > 0 && refused_ + accepted_ > 1)
    tell(fmt::format("{} accepted, {} refused", count_of(accepted_, "event"), refused_));
  return refused_ == 0 ? 0 : 2;
}

}  // namespace skewmon::internal
