#include "node/ingest/held_events.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

constexpr std::string_view kHeldRows = "held";
constexpr uint64_t kBytesPerHeldEvent = 96;

uint64_t held_size(const BatchEvent& event) {
  return kBytesPerHeldEvent + event.key.size() + event.details.instance.size();
}

}  // namespace

HeldEvents::HeldEvents(Journal& journal, const Host& host, std::optional<Instant> released)
    : journal_(journal), host_(host) {
  journal.read_rows(kHeldRows, 0, [&](uint64_t number, std::string_view bytes) {
    Row& row = rows_.emplace_back(Row{number});
    const std::optional<Instant> highest =
        row.events.decode(parse_stored<v1::StoredHeld>(journal, bytes), host, released);
    if (!highest) journal.damaged("held events are malformed");
    row.highest = *highest;
    row.events.sort();
    for (size_t index = 0; index < row.events.size(); ++index) count(row.events[index]);
    queue(row);
    return true;
  });
}

void HeldEvents::add(const BatchEvent& event) {
  if (!lowest_unstored_) rows_.push_back({rows_.empty() ? 1 : rows_.back().number + 1});
  lowest_unstored_ = std::min(lowest_unstored_.value_or(event.stamp), event.stamp);
  rows_.back().highest = std::max(rows_.back().highest, event.stamp);
  rows_.back().events.add(event);
  count(event);
}

void HeldEvents::count(const BatchEvent& event) {
  bytes_ += held_size(event);
  strands_.add(event.details.strand, event.stamp);
}

void HeldEvents::queue(Row& row) {
  if (row.released < row.events.size()) heads_.push({row.events.stamp(row.released), row.number, &row});
}

void HeldEvents::store() {
  if (!std::exchange(lowest_unstored_, std::nullopt)) return;
  Row& row = rows_.back();
  row.events.sort();
  journal_.put_row(kHeldRows, row.number, row.events.encode(host_).SerializeAsString());
  queue(row);
}

void HeldEvents::release(Instant through, absl::FunctionRef<void(const BatchEvent&)> take) {
  store();
  while (!heads_.empty() && heads_.top().stamp <= through) {
    Row& row = *heads_.top().row;
    heads_.pop();
    const auto is_next = [&] {
      const Head head{row.events.stamp(row.released), row.number};
      return head.stamp <= through && (heads_.empty() || heads_.top() > head);
    };
    for (; row.released < row.events.size() && is_next(); ++row.released) {
      const BatchEvent event = row.events[row.released];
      take(event);
      bytes_ -= held_size(event);
    }
    queue(row);
  }
  strands_.forget_through(through);
  uint64_t done = 0;
  for (; !rows_.empty() && rows_.front().highest <= through; rows_.pop_front()) done = rows_.front().number;
  if (done != 0) journal_.trim_rows(kHeldRows, done);
}

std::optional<Instant> HeldEvents::first() const {
  if (heads_.empty()) return lowest_unstored_;
  return std::min(heads_.top().stamp, lowest_unstored_.value_or(kLastInstant));
}

std::optional<Instant> HeldEvents::highest() const {
  std::optional<Instant> highest;
  for (const Row& row : rows_) highest = std::max(highest, std::optional(row.highest));
  return highest;
}

}  // namespace skewmon::internal
