#include "trace/repeated_hours.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "time/time_text.h"

namespace skewmon::internal {
namespace {

using HeldRecords = std::vector<HeldRecord*>;

bool steps_back(const HeldRecord* before, const HeldRecord* after) {
  return is_clock_put_back(before->stamp(), after->stamp());
}

// Moves the second pass, if there is exactly one step back. Between two hosts a step shows nothing by itself,
// since only each host's own lines are in order.
bool settle_by_step(const HeldRecords& records, Duration length) {
  const auto step = std::adjacent_find(records.begin(), records.end(), steps_back);
  if (step == records.end() || std::adjacent_find(step + 1, records.end(), steps_back) != records.end())
    return false;
  std::map<HostId, const HeldRecord*> last_before;
  std::for_each(records.begin(), step + 1,
                [&](const HeldRecord* record) { last_before[record->host()] = record; });
  const bool is_shown = std::any_of(step + 1, records.end(), [&](const HeldRecord* record) {
    const auto before = last_before.find(record->host());
    return before != last_before.end() && steps_back(before->second, record);
  });
  if (is_shown) std::for_each(step + 1, records.end(), [&](HeldRecord* record) { record->delay(length); });
  return is_shown;
}

}  // namespace

void settle_repeated_hours(std::deque<HeldRecord>& records, const std::vector<RepeatedHour>& hours,
                           const std::vector<KnownPass>& passes, const std::string& file) {
  for (const RepeatedHour& hour : hours) {
    HeldRecords all;
    std::map<HostId, HeldRecords> by_host;
    for (HeldRecord& record : records) {
      if (!hour.holds(record.stamp())) continue;
      all.push_back(&record);
      by_host[record.host()].push_back(&record);
    }
    if (settle_by_step(all, hour.length)) continue;
    const auto known = std::find_if(passes.begin(), passes.end(),
                                    [&](const KnownPass& pass) { return pass.hour == hour.start; });
    if (known != passes.end()) {
      for (HeldRecord* record : all) record->delay(known->is_second ? hour.length : Duration{});
      continue;
    }
    for (const auto& [host, own] : by_host) {
      if (settle_by_step(own, hour.length)) continue;
      Source{file, own[0]->line()}.fail(
          fmt::format("this local time occurs twice as the clocks change, at {} and {}, and the lines around "
                      "it do not show "
                      "which is meant; write times with an offset, or in UTC",
                      to_text(own[0]->stamp()), to_text(own[0]->stamp() + hour.length)));
    }
  }
}

}  // namespace skewmon::internal
