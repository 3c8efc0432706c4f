#include "trace/stray_times.h"

#include <fmt/core.h>
#include <re2/re2.h>

#include "input/stamp_context.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

constexpr Instant kEarliestLikely = Instant{} + 1'000'000'000 * kSecond;  // 2001
constexpr Instant kLatestLikely = Instant{} + 2'400'000'000 * kSecond;    // 2046
// A spreadsheet's number for 1970-01-01.
constexpr int64_t kEpochAsSerialDay = 25'569;

bool is_likely(int64_t count, Duration unit) {
  return count >= kEarliestLikely.ns / unit.ns && count <= kLatestLikely.ns / unit.ns;
}

std::string name_of_unit(Duration unit) { return to_text(unit).substr(1); }

}  // namespace

std::string doubt_of_unit(Instant first, Instant last, Duration unit) {
  static const RE2 kDateInDigits(
      R"(20[0-4]\d(?:0[1-9]|1[0-2])[0-3]\d(?:[0-2]\d[0-5]\d(?:[0-5]\d(?:\d{3})?)?))");
  // A trace that counts from 0 begins soon after it, for its length.
  if (first >= kEarliestLikely || first.ns / 10 <= (last - first).ns) return {};
  const int64_t count = first.ns / unit.ns;
  const std::string start =
      fmt::format("its times begin at {}, as numbers count {}", to_text(first), name_of_unit(unit));
  if (RE2::FullMatch(std::to_string(count), kDateInDigits)) {
    return fmt::format(
        "{}; if {} spells a date, give its format, such as %Y%m%d%H%M%S, in a rule's `time_format` or "
        "--time-format",
        start, count);
  }
  for (Duration other = kSecond; other > unit; other.ns /= 1000) {
    if (!is_likely(count, other)) continue;
    return fmt::format(
        R"({}; if they begin at {}, set time_unit = "{}", at the top of the TOML file or in a rule)", start,
        to_text(Instant{} + count * other), name_of_unit(other));
  }
  if ((first.ns % unit.ns != 0 || last.ns % unit.ns != 0) && is_likely(count - kEpochAsSerialDay, kDay)) {
    return fmt::format("{}; if they are a spreadsheet's days, from {}, export them as dates and times", start,
                       to_text(Instant{} + (count - kEpochAsSerialDay) * kDay).substr(0, 10));
  }
  return {};
}

void DecadeLeaps::describe(const Record& record, const RecordSource& source) {
  if (source_ == nullptr || !warning_.empty()) return;
  Record before;
  before.line = line_;
  warning_ = source.source_of(record).locate(fmt::format(
      "the time {} lies {} years from {} at {}; check `time_unit`, and a rule's `year` or `date`",
      to_text(record.stamp), (std::abs((record.stamp - stamp_).ns) + kMeanYear.ns / 2) / kMeanYear.ns,
      to_text(stamp_), source_->source_of(before).text()));
}

}  // namespace skewmon::internal
