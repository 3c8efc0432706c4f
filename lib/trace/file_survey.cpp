#include "trace/file_survey.h"

#include <absl/hash/hash.h>

#include <algorithm>

#include "base/text.h"

namespace skewmon::internal {
namespace {

std::optional<RepeatedHour> hour_holding(Instant stamp, const StampContext& context) {
  for (const RepeatedHour& hour : context.repeated_hours) {
    if (hour.holds(stamp)) return hour;
  }
  return std::nullopt;
}

size_t identity_but_for_stamp(const Record& record) {
  const auto parts =
      std::tuple(record.host, record.action, as_absl(record.key), as_absl(record.details.instance));
  return absl::Hash<std::remove_const_t<decltype(parts)>>()(parts);
}

// A line that gives several events counts by its last. `record` is the first, and false means none is left.
bool survey_line(ContextReader& reader, Record& record, FileSurvey& survey, HeldRecord& last) {
  if (is_clock_put_back(survey.bottom, record.stamp)) {
    const std::optional<RepeatedHour> hour = hour_holding(record.stamp, reader.context());
    // Between two hosts a step shows nothing, and leaves no single one.
    if (hour && hour->holds(survey.bottom)) survey.clock_steps += record.host == last.host() ? 1 : 2;
  }
  bool has_more = true;
  do {
    last.hold(record);
    survey.bottom = record.stamp;
    survey.last = std::max(survey.last, record.stamp);
    has_more = reader.next(record);
  } while (has_more && record.line == last.line());
  return has_more;
}

}  // namespace

ContextReader::ContextReader(LineReader lines, const ReadingRules& rules, std::optional<Instant> near,
                             RuleCounts& counts) {
  // Finding the format may try some lines.
  StampContext trial;
  trial.last = context_.last = near;
  const StampContext::InUse in_use(trial);
  reader_.emplace(std::move(lines), *rules.config, rules.options, counts);
}

std::unique_ptr<ContextReader> SurveyedFile::read(LineReader lines, ReadingRules rules,
                                                  std::optional<Instant> near, RuleCounts& counts) const {
  rules.options.seams = seams;
  return std::make_unique<ContextReader>(std::move(lines), rules, near, counts);
}

void SurveyedFile::survey_again(const ReadingRules& rules, std::optional<Instant> near,
                                FileSurvey::Depth depth) {
  RuleCounts unused;
  const std::unique_ptr<ContextReader> reader =
      read(input.open(TraceInput::Turn::kNotTheLast), rules, near, unused);
  survey = {near};
  Record record;
  if (!reader->next(record)) return;
  survey.first = survey.last = survey.top = survey.bottom = record.stamp;
  survey.top_identity = identity_but_for_stamp(record);
  survey.top_hour = hour_holding(record.stamp, reader->context());
  DirectionFinder finder(*rules.config, rules.sort_within);
  bool has_more = true;
  Instant start_of_line;
  HeldRecord last;
  while (has_more && !finder.has_seen_enough()) {
    start_of_line = record.stamp;
    has_more = survey_line(*reader, record, survey, last);
    finder.note(last.record(), reader->context());
  }
  survey.direction = runs_backwards ? FileDirection{FileDirection::Kind::kBackwards} : finder.direction();
  while (has_more && (survey.is_newest_first() || depth == FileSurvey::Depth::kWhole)) {
    start_of_line = record.stamp;
    has_more = survey_line(*reader, record, survey, last);
  }
  if (survey.is_newest_first()) survey.first = start_of_line;
  survey.is_whole = !has_more;
  survey.period = reader->context().period;
}

}  // namespace skewmon::internal
