#include "trace/sorted_records.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

constexpr size_t kTextBlock = 1U << 16U;
constexpr size_t kFetchedAhead = 8;  // records

}  // namespace

void SortedRecords::add(const Record& record) {
  const StampDetails& details = record.details;
  order_.emplace_back(record.stamp, held_.size());
  held_.push_back({keep_text(record.key, details.instance), details.strand,
                   details.skew ? details.skew->ns : -1, record.line, record.host, record.action,
                   static_cast<uint16_t>(record.key.size()), static_cast<uint16_t>(details.instance.size()),
                   record.leaves_stamp_open});
}

// The two ends of a span share their text.
const char* SortedRecords::keep_text(std::string_view key, std::string_view instance) {
  if (!held_.empty()) {
    const Held& last = held_.back();
    if (key == std::string_view(last.text, last.key_size) &&
        instance == std::string_view(last.text + last.key_size, last.instance_size))
      return last.text;
  }
  if (texts_.empty() || texts_.back().size() + key.size() + instance.size() > kTextBlock)
    texts_.emplace_back().reserve(kTextBlock);
  const size_t start = texts_.back().size();
  return texts_.back().append(key).append(instance).data() + start;
}

void SortedRecords::shorten_keys(std::string_view prefix, size_t size) {
  for (Held& held : held_) {
    if (held.key_size != size || !std::string_view(held.text, size).starts_with(prefix)) continue;
    held.text += prefix.size();
    held.key_size = static_cast<uint16_t>(size - prefix.size());
  }
}

bool SortedRecords::next(Record& record) {
  if (!std::exchange(is_sorted_, true)) std::sort(order_.begin(), order_.end());
  if (position_ == order_.size()) return false;
  // Records lie in the order of adding, so each would wait for memory twice.
  if (position_ + 2 * kFetchedAhead < order_.size()) {
    const Held& later = held_[order_[position_ + 2 * kFetchedAhead].second];
    __builtin_prefetch(&later.text);
    __builtin_prefetch(&later.leaves_stamp_open);
    const Held& sooner = held_[order_[position_ + kFetchedAhead].second];
    __builtin_prefetch(sooner.text);
    __builtin_prefetch(sooner.text + sooner.key_size + sooner.instance_size);
  }
  const auto [stamp, place] = order_[position_++];
  const Held& held = held_[place];
  // The line stands for the place, which source_of() turns back into a file and a line.
  record = {held.host,
            held.action,
            stamp,
            {held.text, held.key_size},
            held.leaves_stamp_open,
            place,
            {{held.text + held.key_size, held.instance_size},
             held.skew_ns < 0 ? std::nullopt : std::optional(Duration{held.skew_ns}),
             held.strand}};
  return true;
}

Source SortedRecords::source_of(const Record& record) const {
  const auto file = std::find_if(files_.rbegin(), files_.rend(),
                                 [&](const auto& candidate) { return candidate.first <= record.line; });
  return {file == files_.rend() ? std::string() : file->second, held_[record.line].line};
}

}  // namespace skewmon::internal
