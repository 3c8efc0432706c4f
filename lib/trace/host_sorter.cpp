#include "trace/host_sorter.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {

Duration allowed_disorder(const Config& config, HostId host, Duration sort_within) {
  const Host& declared = (*config.hosts)[host];
  const Tie& tie = declared.clock.tie;
  Duration of_clocks = tie.ordered ? Duration{} : tie.jitter;
  // Two machines of a pool may be off in opposite directions.
  if (declared.clock.pool) of_clocks = 2 * declared.skew + tie.jitter;
  return std::max({sort_within, of_clocks, config.deployments[host].lateness});
}

std::string remedy_for_going_back(Duration back) {
  if (back > kLongestDuration) return "check that both are written in one unit and format";
  std::string remedy = fmt::format(
      "if its lines are out of order, give --sort-within {} or more, or set the host's `lateness` to that",
      to_text(back));
  if (back > kHour)
    remedy += "; if they have no year or date, and a new one began here, split the file into NAME.1 and NAME";
  return remedy;
}

HostSorter::HostSorter(const Config& config, HostId host, Duration sort_within)
    : host_((*config.hosts)[host].name),
      within_(allowed_disorder(config, host, sort_within)),
      is_set_by_option_(within_ == sort_within) {}

void HostSorter::add(const Record& record, const RecordSource& source) {
  if (highest_ - record.stamp > within_) refuse(record, source);
  highest_ = std::max(highest_, record.stamp);
  if (count_ == ring_.size()) {
    std::rotate(ring_.begin(), ring_.begin() + static_cast<ptrdiff_t>(std::exchange(first_, 0)), ring_.end());
    ring_.resize(std::max<size_t>(1, 2 * ring_.size()));
  }
  Line& line = in_order(count_);
  line.held.hold(record);
  line.source = &source;
  line.arrival = ++arrivals_;
  if (count_ == 0 || line < in_order(count_ - 1)) {
    ++count_;
  } else {
    late_.push(line);
  }
}

const HostSorter::Line* HostSorter::take(bool at_end) {
  const bool is_late = !late_.empty() && (count_ == 0 || in_order(0) < late_.top());
  if (!is_late && count_ == 0) return nullptr;
  const Line& line = is_late ? late_.top() : in_order(0);
  if (!at_end && highest_ - line.held.stamp() <= within_) return nullptr;
  if (is_late) {
    taken_ = line;
    late_.pop();
    return &taken_;
  }
  first_ = (first_ + 1) & (ring_.size() - 1);
  --count_;
  return &line;
}

void HostSorter::refuse(const Record& record, const RecordSource& source) const {
  const Duration back = highest_ - record.stamp;
  source.source_of(record).fail(fmt::format(
      "the stamp {} goes back {}, which is more than {}; {}", to_text(record.stamp), to_text(back),
      is_set_by_option_
          ? "--sort-within allows"
          : fmt::format("the {} that the keys of host {} allow", to_text(within_), quote(host_)),
      remedy_for_going_back(back)));
}

}  // namespace skewmon::internal
