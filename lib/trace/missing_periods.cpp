#include "trace/missing_periods.h"

#include <fmt/core.h>

#include <algorithm>

#include "time/time_text.h"

namespace skewmon::internal {
namespace {

using Depth = FileSurvey::Depth;

struct SetExtent {
  RotatedSet* set = nullptr;
  Instant first;
  Instant last;
  bool can_move = false;
  int moves = 0;  // periods
};

// From the first stamp to the last. Empty where that leaves a long hole.
std::optional<Duration> joined_length(std::vector<SetExtent> extents, Duration period,
                                      Duration longest_hole) {
  for (SetExtent& extent : extents) {
    extent.first = extent.first + extent.moves * period;
    extent.last = extent.last + extent.moves * period;
  }
  std::sort(extents.begin(), extents.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  Instant last = extents[0].last;
  for (const SetExtent& extent : extents) {
    if (extent.first - last > longest_hole) return std::nullopt;
    last = std::max(last, extent.last);
  }
  return last - extents[0].first;
}

// New Year, or midnight, falls somewhere among the first stamps: those before it move on by one period.
// Beside files with whole dates, those after it may move back instead.
std::vector<SetExtent> shortest_arrangement(std::vector<SetExtent> extents, Duration period) {
  std::stable_sort(extents.begin(), extents.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  const bool has_dated =
      std::any_of(extents.begin(), extents.end(), [](const auto& e) { return !e.can_move; });
  std::vector<SetExtent> best = extents;
  Duration shortest = *joined_length(extents, period, kLastInstant - kFirstInstant);
  for (size_t cut = 0; cut <= extents.size(); ++cut) {
    for (int back = 0; back <= (has_dated ? 1 : 0); ++back) {
      for (size_t index = 0; index < extents.size(); ++index)
        extents[index].moves = extents[index].can_move ? (index < cut ? 1 : 0) - back : 0;
      const std::optional<Duration> length = joined_length(extents, period, {period.ns / 4});
      if (!length || *length >= shortest) continue;
      shortest = *length;
      best = extents;
    }
  }
  return best;
}

}  // namespace

std::vector<std::string> align_periods(std::vector<RotatedSet>& sets, const ReadingRules& rules) {
  std::vector<SetExtent> extents;
  std::optional<Duration> period;
  for (RotatedSet& set : sets) {
    const FileSurvey& oldest = set.front().survey;
    period = std::max(period, oldest.period);
    if (oldest.first) extents.push_back({&set, *oldest.first, *oldest.first});
  }
  if (!period || *joined_length(extents, *period, kLastInstant - kFirstInstant) <= Duration{period->ns / 6})
    return {};
  for (SetExtent& extent : extents) {
    SurveyedFile& newest = extent.set->back();
    if (!newest.survey.is_whole) newest.survey_again(rules, newest.survey.near, Depth::kWhole);
    extent.last = newest.survey.last;
    extent.can_move = extent.set->front().survey.period == period;
  }
  std::vector<std::string> told;
  for (const SetExtent& extent : shortest_arrangement(extents, *period)) {
    if (extent.moves == 0) continue;
    for (SurveyedFile& file : *extent.set)
      file.survey_again(rules, file.survey.top + extent.moves * *period, Depth::kStart);
    told.push_back(fmt::format("{} is taken to begin at {}, in the {} that joins it to the other files",
                               extent.set->front().input.name(), to_text(*extent.set->front().survey.first),
                               period == kDay ? "day" : "year"));
  }
  return told;
}

}  // namespace skewmon::internal
