#include "trace/file_survey.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

#include "trace/host_sorter.h"

namespace skewmon::internal {
namespace {

// Counts the steps between the stamps of each host's lines.
class Direction {
 public:
  explicit Direction(const ReadingRules& rules) : rules_(rules) {}

  void note(HostId host, Instant stamp, const StampContext& context) {
    const auto [known, is_new] = hosts_.try_emplace(host, Seen{stamp, stamp});
    if (is_new) return;
    Seen& seen = known->second;
    const Instant before = std::exchange(seen.last, stamp);
    const auto has_both = [&](const RepeatedHour& hour) { return hour.holds(before) && hour.holds(stamp); };
    if (std::any_of(context.repeated_hours.begin(), context.repeated_hours.end(), has_both)) return;
    const bool is_every_host = host == Record::kEveryHost;
    ups_ += stamp > before ? 1 : 0;
    downs_ += stamp < before ? 1 : 0;
    has_ties_ |= stamp == before && !is_every_host && (*rules_.config->hosts)[host].clock.tie.ordered;
    const Duration fall = seen.first - stamp;
    deepest_fall_ = std::max(deepest_fall_, fall);
    is_past_sorting_ |= fall > (is_every_host ? rules_.sort_within
                                              : allowed_disorder(*rules_.config, host, rules_.sort_within));
  }

  [[nodiscard]] bool is_clear() const {
    return ups_ + downs_ >= kMostSteps || (downs_ == 0 && ups_ >= kFewSteps);
  }

  // A step or two back may be lines out of order. It only matters where stamps are equal, or sorting fails.
  [[nodiscard]] bool is_newest_first(const Source& file) const {
    if (downs_ >= kFewSteps) return downs_ > 4 * ups_;
    if (downs_ == 0 || ups_ > 0) return false;
    if (is_past_sorting_) return (downs_ > 1 || has_ties_) && deepest_fall_ > kSecond;
    if (!has_ties_) return false;
    file.fail(
        "the file seems to be reversed, newest first, but is too short to tell that from lines out of order, "
        "and "
        "its equal stamps depend on which it is; leave out --sort-within to have it read backwards, or put "
        "its "
        "lines in order");
  }

 private:
  static constexpr size_t kFewSteps = 3;
  static constexpr size_t kMostSteps = 64;

  struct Seen {
    Instant first;
    Instant last;
  };

  const ReadingRules& rules_;
  absl::flat_hash_map<HostId, Seen> hosts_;
  size_t ups_ = 0;
  size_t downs_ = 0;
  Duration deepest_fall_;
  bool has_ties_ = false;
  bool is_past_sorting_ = false;
};

// A line that gives several events counts by its last. `record` is the first, and false means none is left.
bool survey_line(ContextReader& reader, Record& record, Record& last, FileSurvey& survey) {
  bool has_more = true;
  do {
    last = record;
    survey.last = std::max(survey.last, record.stamp);
    has_more = reader.next(record);
  } while (has_more && record.line == last.line);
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

FileSurvey survey_file(ContextReader& reader, const ReadingRules& rules, FileSurvey::Depth depth) {
  FileSurvey survey;
  survey.near = reader.context().last;
  Direction direction(rules);
  Record record;
  if (!reader.next(record)) return survey;
  survey.first = survey.last = survey.top = record.stamp;
  bool has_more = true;
  Instant start_of_line;
  Record last;
  while (has_more && !direction.is_clear()) {
    start_of_line = record.stamp;
    has_more = survey_line(reader, record, last, survey);
    direction.note(last.host, last.stamp, reader.context());
  }
  survey.is_newest_first = direction.is_newest_first({reader.reader().source_of(last).file});
  while (has_more && (survey.is_newest_first || depth == FileSurvey::Depth::kWhole)) {
    start_of_line = record.stamp;
    has_more = survey_line(reader, record, last, survey);
  }
  if (survey.is_newest_first) survey.first = start_of_line;
  survey.is_whole = !has_more;
  survey.period = reader.context().period;
  return survey;
}

void SurveyedFile::survey_again(const ReadingRules& rules, std::optional<Instant> near,
                                FileSurvey::Depth depth) {
  RuleCounts unused;
  ContextReader reader(input.open(TraceInput::Turn::kNotTheLast), rules, near, unused);
  survey = survey_file(reader, rules, depth);
}

}  // namespace skewmon::internal
