#include "trace/set_seams.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "trace/container_lines.h"

namespace skewmon::internal {
namespace {

std::string first_line_of(const TraceInput& input) {
  LineReader lines = input.open(TraceInput::Turn::kNotTheLast);
  return std::string(lines.next().value_or(""));
}

ContainerLines::Found wrapping_of(std::string_view line) {
  ContainerMessage unused;
  return ContainerLines().read(line, unused);
}

bool ends_in_a_part(const TraceInput& input) {
  LineReader lines = input.open(TraceInput::Turn::kNotTheLast);
  std::string last;
  while (const std::optional<std::string_view> line = lines.next()) last = *line;
  return wrapping_of(last) == ContainerLines::Found::kPart;
}

std::vector<std::string> unfinished_parts(const SurveyedFile& file) {
  ContainerLines containers;
  std::map<std::string_view, std::vector<std::string>> by_stream;
  const auto take = [&](std::string_view line) {
    ContainerMessage message;
    const ContainerLines::Found found = containers.read(line, message);
    if (found == ContainerLines::Found::kPart) by_stream[message.stream].emplace_back(line);
    if (found == ContainerLines::Found::kMessage) by_stream.erase(message.stream);
  };
  std::for_each(file.seams.parts.begin(), file.seams.parts.end(), take);
  LineReader lines = file.input.open(TraceInput::Turn::kNotTheLast);
  while (const std::optional<std::string_view> line = lines.next()) take(*line);
  std::vector<std::string> parts;
  for (const auto& [stream, own] : by_stream) parts.insert(parts.end(), own.begin(), own.end());
  return parts;
}

}  // namespace

std::vector<std::string> lend_headers(RotatedSet& set, const ReadingRules& rules) {
  std::vector<std::string> told;
  const auto has_records = [](const SurveyedFile& file) { return file.survey.first.has_value(); };
  auto lender = std::find_if(set.begin(), set.end(), has_records);
  if (lender == set.end() || rules.config->rules.empty()) return told;
  for (auto file = set.begin(); file != set.end(); ++file) {
    if (has_records(*file)) {
      lender = file;
      continue;
    }
    file->seams.header = first_line_of(lender->input);
    file->survey_again(rules, file->survey.near, FileSurvey::Depth::kStart);
    if (has_records(*file))
      told.push_back(fmt::format("read {} with the header of {}", file->input.name(), lender->input.name()));
  }
  return told;
}

void join_messages(RotatedSet& set, const ReadingRules& rules) {
  if (set.size() == 1) return;
  std::vector<SurveyedFile*> wrapped;
  for (SurveyedFile& file : set) {
    if (wrapping_of(first_line_of(file.input)) != ContainerLines::Found::kNoWrapper) wrapped.push_back(&file);
  }
  for (size_t index = 1; index < wrapped.size(); ++index) {
    SurveyedFile& before = *wrapped[index - 1];
    SurveyedFile& after = *wrapped[index];
    if (before.survey.is_newest_first() || !ends_in_a_part(before.input)) continue;
    before.seams.is_continued = true;
    after.seams.parts = unfinished_parts(before);
    for (SurveyedFile* file : {&before, &after})
      file->survey_again(rules, file->survey.near, FileSurvey::Depth::kStart);
  }
}

void join_repeated_hours(RotatedSet& set, const ReadingRules& rules) {
  for (size_t index = 1; index < set.size(); ++index) {
    SurveyedFile& before = set[index - 1];
    SurveyedFile& after = set[index];
    const std::optional<RepeatedHour> hour = after.survey.top_hour;
    // Only a file that begins before the hour is surely the older.
    if (!hour || before.survey.top >= hour->start || before.survey.is_newest_first() ||
        after.survey.is_newest_first())
      continue;
    for (SurveyedFile* file : {&before, &after}) {
      const std::optional<Instant> first = file->survey.first;
      if (!file->survey.is_whole) file->survey_again(rules, file->survey.near, FileSurvey::Depth::kWhole);
      file->survey.first = first;
    }
    const size_t at_seam = is_clock_put_back(before.survey.bottom, after.survey.top) ? 1 : 0;
    if (!hour->holds(before.survey.bottom) ||
        before.survey.clock_steps + at_seam + after.survey.clock_steps != 1)
      continue;
    if (before.survey.clock_steps == 0) before.passes.push_back({hour->start, false});
    if (after.survey.clock_steps > 0) continue;
    after.passes.push_back({hour->start, true});
    after.survey.first = after.survey.top + hour->length;
  }
}

}  // namespace skewmon::internal
