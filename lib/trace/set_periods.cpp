#include "trace/set_periods.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "time/time_text.h"

namespace skewmon::internal {
namespace {

using FileOrder = std::vector<size_t>;  // places in the set

// One way to read the set.
struct Placement {
  std::vector<FileSurvey> surveys;  // by place in the set; empty when some stamp has no such day
  Duration span;
  Duration silence;  // between files

  [[nodiscard]] bool is_possible() const { return !surveys.empty(); }
};

class SetPlacer {
 public:
  SetPlacer(const RotatedSet& set, const ReadingRules& rules)
      : set_(set), rules_(rules), period_(*set.front().survey.period), lengths_(set.size()) {}

  std::vector<FileSurvey> choose(SetPlacing& told) {
    const Placement in_turn = best_in_turn();
    const Placement together = best_together();
    if (!in_turn.is_possible() && !together.is_possible()) throw InputError(first_error_);
    if (!in_turn.is_possible()) return together.surveys;
    if (!together.is_possible() || in_turn.span - together.span <= part(24) || has_days_in_names())
      return in_turn.surveys;
    // Writers that run at the same time seldom happen to join up.
    if (in_turn.silence.ns < in_turn.span.ns / 24) return in_turn.surveys;
    const bool are_together = were_written_together(in_turn, together);
    told.warnings.push_back(
        fmt::format("{} are taken to have been written {}; if they were {}", both_ends(),
                    are_together ? "at the same time" : "one after another",
                    are_together ? fmt::format("not, give their stamps a {}", unit())
                                 : "written at the same time, name them apart, as in a.log and b.log"));
    return (are_together ? together : in_turn).surveys;
  }

 private:
  enum class Way : uint8_t { kInTurn, kNearPrevious, kUnmoved };

  [[nodiscard]] Duration part(int64_t parts) const { return {period_.ns / parts}; }
  [[nodiscard]] const char* unit() const { return period_ == kDay ? "date" : "year"; }
  // Two files of a set may overlap a little.
  [[nodiscard]] Duration longest_overlap() const { return period_ == kDay ? 10 * kMinute : 61 * kDay; }
  [[nodiscard]] std::string both_ends() const {
    return fmt::format("the files from {} to {}", set_.front().input.name(), set_.back().input.name());
  }
  [[nodiscard]] bool has_days_in_names() const {
    return period_ == kDay && set_.front().name.day != 0 && set_.front().name.day != set_[1].name.day;
  }
  [[nodiscard]] FileOrder by_names() const {
    FileOrder order(set_.size());
    std::iota(order.begin(), order.end(), 0);
    return order;
  }

  [[noreturn]] void refuse(const Placement& one, const Placement& other) const {
    throw InputError(fmt::format(
        "{} have no {} in their stamps, and may span {} or {}; if they follow each other, number them as "
        "logrotate does or join them with cat, and if they were written at the same time, name them apart, "
        "as "
        "in a.log and b.log",
        both_ends(), unit(), to_text(std::min(one.span, other.span)),
        to_text(std::max(one.span, other.span))));
  }

  // The span of daily files says little of their order, so the usual one gives way only to a much tighter
  // one.
  [[nodiscard]] const Placement& better_of(const Placement& usual, const Placement& other) const {
    if (!usual.is_possible()) return other;
    const Duration saving = usual.span - other.span;
    if (!other.is_possible() || saving <= part(24)) return usual;
    if (usual.silence > 3 * other.silence && (other.span < period_ || saving > part(2))) return other;
    if (saving > part(4) && 2 * usual.silence > 3 * other.silence) refuse(usual, other);
    return usual;
  }

  // Months of silence are unlikely, but a night of it is not.
  [[nodiscard]] bool were_written_together(const Placement& in_turn, const Placement& together) const {
    if (period_ != kDay) {
      if (in_turn.silence.ns <= in_turn.span.ns / 4) refuse(in_turn, together);
      return true;
    }
    const bool may_be_writers = std::any_of(
        set_.begin(), set_.end(), [](const SurveyedFile& file) { return file.name.may_be_a_writer; });
    if (may_be_writers != (together.span < part(4))) refuse(in_turn, together);
    return may_be_writers;
  }

  Placement best_in_turn() {
    FileOrder order = by_names();
    Placement usual = place(order, Way::kInTurn);
    const auto is_numbered = [&](size_t file) {
      return set_[file].name.kind == RotatedName::Kind::kNumbered;
    };
    const auto begin = std::find_if(order.begin(), order.end(), is_numbered);
    const auto end = std::find_if_not(begin, order.end(), is_numbered);
    if (end - begin < 2) return usual;
    std::reverse(begin, end);
    return better_of(usual, place(order, Way::kInTurn));
  }

  Placement best_together() {
    const Placement unmoved = place(by_names(), Way::kUnmoved);
    const Placement joined = place(by_names(), Way::kNearPrevious);
    return joined.is_possible() && (!unmoved.is_possible() || joined.span < unmoved.span) ? joined : unmoved;
  }

  Placement place(FileOrder order, Way way) {
    try {
      Placement placement = survey_in(order, way);
      const auto begins_earlier = [&](size_t a, size_t b) {
        return placement.surveys[a].first.value_or(kLastInstant) <
               placement.surveys[b].first.value_or(kLastInstant);
      };
      const size_t leader = order[0];
      std::stable_sort(order.begin(), order.end(), begins_earlier);
      // The rule's year is that of the oldest file.
      if (order[0] != leader && way != Way::kUnmoved) placement = survey_in(order, way);
      measure(placement);
      return placement;
    } catch (const InputError& error) {
      if (first_error_.empty()) first_error_ = error.what();
      return {};
    }
  }

  Placement survey_in(const FileOrder& order, Way way) {
    Placement placement{std::vector<FileSurvey>(set_.size())};
    std::optional<size_t> previous;
    for (const size_t file : order) {
      FileSurvey& survey = placement.surveys[file];
      if (!previous || way == Way::kUnmoved) {
        survey = survey_near(file, std::nullopt);
      } else if (const FileSurvey& before = placement.surveys[*previous];
                 way == Way::kNearPrevious || set_[file].name.is_of_the_time_of(set_[*previous].name)) {
        survey = survey_near(file, before.first);
      } else {
        survey = survey_near(file, before.last);
        if (survey.period && survey.first && survey.first < before.last - longest_overlap())
          survey = survey_near(file, survey.top + period_);
      }
      if (survey.first) previous = file;
    }
    return placement;
  }

  // Each file is read to its end only once.
  FileSurvey survey_near(size_t place, std::optional<Instant> near) {
    SurveyedFile file = set_[place];
    std::optional<Duration>& length = lengths_[place];
    file.survey_again(rules_, near, length ? FileSurvey::Depth::kStart : FileSurvey::Depth::kWhole);
    FileSurvey& survey = file.survey;
    if (!survey.first) return survey;
    if (survey.is_whole) length = survey.last - *survey.first;
    survey.last = *survey.first + *length;
    return survey;
  }

  static void measure(Placement& placement) {
    std::vector<std::pair<Instant, Instant>> extents;
    for (const FileSurvey& survey : placement.surveys) {
      if (survey.first) extents.emplace_back(*survey.first, survey.last);
    }
    std::sort(extents.begin(), extents.end());
    Instant end = extents[0].first;
    for (const auto& [first, last] : extents) {
      placement.silence = placement.silence + std::max(Duration{}, first - end);
      end = std::max(end, last);
    }
    placement.span = end - extents[0].first;
  }

  const RotatedSet& set_;
  const ReadingRules& rules_;
  Duration period_;
  std::vector<std::optional<Duration>> lengths_;
  std::string first_error_;
};

bool is_moved(SurveyedFile file, const ReadingRules& rules) {
  const Instant top = file.survey.top;
  try {
    file.survey_again(rules, std::nullopt, FileSurvey::Depth::kStart);
  } catch (const InputError&) {
    return true;  // the rule's year has no 29 February
  }
  return file.survey.top != top;
}

}  // namespace

SetPlacing place_in_periods(RotatedSet& set, const ReadingRules& rules) {
  SetPlacing told;
  if (set.size() == 1) return told;
  std::vector<FileSurvey> surveys = SetPlacer(set, rules).choose(told);
  for (size_t place = 0; place < set.size(); ++place) {
    SurveyedFile& file = set[place];
    file.survey = std::move(surveys[place]);
    if (!file.survey.first || !file.survey.near || !is_moved(file, rules)) continue;
    told.notes.push_back(fmt::format("{} is taken to begin at {}, in the {} that joins it to its set",
                                     file.input.name(), to_text(*file.survey.first),
                                     file.survey.period == kDay ? "day" : "year"));
  }
  return told;
}

}  // namespace skewmon::internal
