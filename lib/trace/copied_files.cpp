#include "trace/copied_files.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

namespace skewmon::internal {
namespace {

// Thousands of files may begin alike. A copy's name is near that of its original.
constexpr size_t kMostNeighbours = 8;

struct Suspect {
  const SurveyedFile* file = nullptr;
  const RotatedSet* set = nullptr;
};

// The last line of a copy may be cut.
bool one_begins_the_other(const TraceInput& a, const TraceInput& b) {
  LineReader one = a.open(TraceInput::Turn::kNotTheLast);
  LineReader other = b.open(TraceInput::Turn::kNotTheLast);
  for (;;) {
    const std::optional<std::string_view> line = one.next();
    const std::optional<std::string_view> twin = other.next();
    if (!line || !twin) return true;
    if (*line != *twin)
      return (twin->starts_with(*line) && !one.next()) || (line->starts_with(*twin) && !other.next());
  }
}

// As app.log.bak and app.log~ are to app.log.
bool is_named_after(const SurveyedFile& copy, const SurveyedFile& original) {
  const std::string name = std::filesystem::path(copy.input.file.path).lexically_normal();
  const std::string stem = std::filesystem::path(original.input.file.path).lexically_normal();
  return name.size() > stem.size() && name.starts_with(stem) && !absl::ascii_isalnum(name[stem.size()]);
}

// A log that is rotated within one stamp may repeat its lines in earnest.
bool is_surely_a_copy(const Suspect& a, const Suspect& b) {
  if (a.set != b.set) return is_named_after(*a.file, *b.file) || is_named_after(*b.file, *a.file);
  const auto has_several_stamps = [](const FileSurvey& survey) { return survey.last > survey.first; };
  return a.file->name.has_place_of(b.file->name) ||
         (has_several_stamps(a.file->survey) && has_several_stamps(b.file->survey));
}

}  // namespace

std::vector<std::string> check_for_copies(const std::vector<RotatedSet>& sets) {
  std::map<std::pair<size_t, int64_t>, std::vector<Suspect>> by_first_record;
  for (const RotatedSet& set : sets) {
    for (const SurveyedFile& file : set) {
      const FileSurvey& survey = file.survey;
      // A copy may have been given another year or day.
      if (survey.first)
        by_first_record[{survey.top_identity, survey.period ? survey.top.ns % kMinute.ns : survey.top.ns}]
            .push_back({&file, &set});
    }
  }
  std::vector<std::string> warnings;
  for (auto& [record, suspects] : by_first_record) {
    std::sort(suspects.begin(), suspects.end(), [](const Suspect& a, const Suspect& b) {
      return a.file->input.file.path < b.file->input.file.path;
    });
    for (size_t later = 1; later < suspects.size(); ++later) {
      for (size_t earlier = later - std::min(later, kMostNeighbours); earlier < later; ++earlier) {
        const TraceInput& one = suspects[earlier].file->input;
        const TraceInput& other = suspects[later].file->input;
        if (!one_begins_the_other(one, other)) continue;
        const std::string alike =
            fmt::format("{} and {} have the same lines as far as the shorter goes", one.name(), other.name());
        if (is_surely_a_copy(suspects[earlier], suspects[later]))
          throw InputError(alike +
                           ", so one is a copy, which would double its events; leave the shorter out");
        warnings.push_back(alike + "; if one is a copy, leave it out, as its events count twice");
      }
    }
  }
  std::sort(warnings.begin(), warnings.end());
  return warnings;
}

}  // namespace skewmon::internal
