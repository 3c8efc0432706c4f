#include "trace/trace_files.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "trace/copied_files.h"
#include "trace/set_periods.h"
#include "trace/set_seams.h"

namespace skewmon::internal {
namespace {

constexpr size_t kMostLinesOfAKind = 20;

bool looks_binary(std::string_view start) {
  start = start.substr(0, 4096);
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t' && c != '\n' && c != '\x1B'; };
  return static_cast<size_t>(std::count_if(start.begin(), start.end(), is_control)) > start.size() / 16;
}

void append_abridged(const std::vector<std::string>& lines, const std::string& prefix,
                     std::vector<std::string>& to) {
  for (size_t index = 0; index < std::min(lines.size(), kMostLinesOfAKind); ++index)
    to.push_back(prefix + lines[index]);
  if (lines.size() > kMostLinesOfAKind)
    to.push_back(fmt::format("{}{} more of that kind", prefix, lines.size() - kMostLinesOfAKind));
}

std::string describe_set(const RotatedSet& set) {
  return fmt::format("read {} files as one rotated log, from {} to {}", set.size(), set.front().input.name(),
                     set.back().input.name());
}

// The stamps give the order, and the names only decide between files that begin at one stamp.
void order_by_stamps(RotatedSet& files) {
  const auto is_numbered = [](const SurveyedFile& file) {
    return file.name.kind == RotatedName::Kind::kNumbered;
  };
  const auto begins_earlier = [](const SurveyedFile& a, const SurveyedFile& b) {
    return a.survey.first < b.survey.first;
  };
  // Some loggers count upwards.
  const auto begin = std::find_if(files.begin(), files.end(), is_numbered);
  const auto end = std::find_if_not(begin, files.end(), is_numbered);
  if (begin != end && begins_earlier(*(end - 1), *begin)) std::reverse(begin, end);
  std::stable_sort(files.begin(), files.end(), begins_earlier);
}

bool are_in_order(const RotatedSet& files) {
  std::vector<Instant> firsts;
  for (const SurveyedFile& file : files) {
    if (file.survey.first) firsts.push_back(*file.survey.first);
  }
  return std::is_sorted(firsts.begin(), firsts.end());
}

bool has_file_that_runs(FileDirection::Kind kind, const RotatedSet& set) {
  return std::any_of(set.begin(), set.end(),
                     [&](const SurveyedFile& file) { return file.survey.direction.kind == kind; });
}

}  // namespace

TraceFiles::TraceFiles(std::vector<TraceInput> inputs, const std::vector<PassedOver>& passed_over,
                       ReadingRules rules, const Claim& claim)
    : rules_(std::move(rules)), has_one_input_(inputs.size() == 1) {
  for (const auto& [path, reason] : passed_over) passed_over_.push_back(printable(path) + ": " + reason);
  std::vector<TraceInput> to_read;
  std::vector<std::string> paths;
  for (TraceInput& input : inputs) {
    if (!is_to_be_read(input, claim)) continue;
    paths.push_back(input.file.path);
    to_read.push_back(std::move(input));
  }
  if (to_read.empty() && !has_claimed_) {
    throw InputError("found no file to read, so nothing was checked; " +
                     (warnings_.empty() ? "check the directory" : warnings_[0]));
  }
  std::vector<RotatedSet> sets;
  for (std::vector<RotatedName>& names : sets_by_name(paths))
    sets.push_back(survey_set(std::move(names), to_read));
  for (std::string& warning : check_for_copies(sets)) warnings_.push_back(std::move(warning));
  settle_directions(sets);
  for (RotatedSet& set : sets) add_set(std::move(set));
  for (std::string& moved : align_periods(sets_, rules_)) notes_.push_back(std::move(moved));
}

bool TraceFiles::is_to_be_read(const TraceInput& input, const Claim& claim) {
  if (!claim && input.file.is_named) return true;
  LineReader lines = input.open(TraceInput::Turn::kNotTheLast);
  if (claim && claim(lines)) {
    has_claimed_ = true;
    return false;
  }
  const std::string flaw = input.file.is_named ? "" : flaw_of_found_file(std::move(lines));
  if (!flaw.empty()) warnings_.push_back("passed over " + flaw);
  return flaw.empty();
}

// A directory may hold anything. But a file that cannot be read, or a bad option, is an error as ever.
std::string TraceFiles::flaw_of_found_file(LineReader lines) const {
  constexpr size_t kMoreThanDetectionReads = 1U << 17U;
  if (looks_binary(lines.peek(kMoreThanDetectionReads))) return lines.source().locate("it is not text");
  std::ignore = StampParser({kSecond, rules_.options.time_format, {}});
  try {
    RuleCounts unused;
    std::ignore = ContextReader(std::move(lines), rules_, {}, unused);
    return {};
  } catch (const InputError& error) {
    return error.what();
  }
}

RotatedSet TraceFiles::survey_set(std::vector<RotatedName> names, std::vector<TraceInput>& inputs) {
  if (names.front().tells_order) warn_of_missing_numbers(names, inputs);
  RotatedSet files;
  // A file that lacks a period is placed with all that follow it.
  RotatedSet undated;
  for (RotatedName& name : names) {
    SurveyedFile file{std::move(inputs[name.file]), std::move(name)};
    if (undated.empty()) file.survey_again(rules_, std::nullopt, FileSurvey::Depth::kStart);
    (undated.empty() && !file.survey.period ? files : undated).push_back(std::move(file));
  }
  if (!undated.empty()) {
    const SetPlacing told = place_in_periods(undated, rules_);
    notes_.insert(notes_.end(), told.notes.begin(), told.notes.end());
    warnings_.insert(warnings_.end(), told.warnings.begin(), told.warnings.end());
    std::move(undated.begin(), undated.end(), std::back_inserter(files));
  }
  for (std::string& note : lend_headers(files, rules_)) notes_.push_back(std::move(note));
  return files;
}

// A file that is too short to show its direction has that of its set. If it leans that way, any other file
// will do.
void TraceFiles::settle_directions(std::vector<RotatedSet>& sets) {
  using Kind = FileDirection::Kind;
  const auto runs_backwards = [](const RotatedSet& set) {
    return has_file_that_runs(Kind::kBackwards, set) && !has_file_that_runs(Kind::kForwards, set);
  };
  const bool has_backward_set = std::any_of(sets.begin(), sets.end(), runs_backwards);
  for (RotatedSet& set : sets) {
    const bool is_backward_set = runs_backwards(set);
    const bool may_lean = has_backward_set && !has_file_that_runs(Kind::kForwards, set);
    for (SurveyedFile& file : set) {
      const FileDirection& direction = file.survey.direction;
      file.runs_backwards = file.survey.first && direction.kind == Kind::kOpen &&
                            (is_backward_set || (may_lean && direction.leans_backwards));
      if (file.runs_backwards) file.survey_again(rules_, file.survey.near, FileSurvey::Depth::kStart);
      const std::string name = file.input.name();
      if (!direction.refusal.empty()) Source{name}.fail(std::string(direction.refusal));
      if (!direction.warning.empty())
        warnings_.push_back(Source{name}.locate(std::string(direction.warning)));
      if (file.survey.is_newest_first())
        notes_.push_back("read " + name + " backwards, as it runs newest first");
    }
  }
}

void TraceFiles::add_set(RotatedSet files) {
  const bool tells_order = files.front().name.tells_order;
  // A file with no record has no stamp to place it by, but may hold part of a message.
  const bool has_stamps = std::all_of(files.begin(), files.end(),
                                      [](const SurveyedFile& file) { return file.survey.first.has_value(); });
  if (has_stamps) order_by_stamps(files);
  if (tells_order && (has_stamps || are_in_order(files))) join_messages(files, rules_);
  RotatedSet set;
  for (SurveyedFile& file : files)
    (file.survey.first ? set : sets_.emplace_back()).push_back(std::move(file));
  if (set.empty()) return;
  order_by_stamps(set);
  if (set.size() > 1 && tells_order) {
    join_repeated_hours(set, rules_);
    notes_.push_back(describe_set(set));
  }
  sets_.push_back(std::move(set));
}

void TraceFiles::warn_of_missing_numbers(const std::vector<RotatedName>& names,
                                         const std::vector<TraceInput>& inputs) {
  for (size_t index = 1; index < names.size(); ++index) {
    const RotatedName& older = names[index - 1];
    const RotatedName& newer = names[index];
    if (older.kind != RotatedName::Kind::kNumbered) continue;
    if (older.numbers[0] <= (newer.kind == RotatedName::Kind::kNumbered ? newer.numbers[0] : 0) + 1) continue;
    warnings_.push_back(
        fmt::format("by their numbers, a file is missing between {} and {}, and its events with it",
                    inputs[older.file].name(), inputs[newer.file].name()));
  }
}

RecordSources TraceFiles::take_sources(RuleCounts& counts) {
  RecordSources sources;
  for (RotatedSet& set : std::exchange(sets_, {})) {
    FileRecords::Place place =
        has_one_input_ ? FileRecords::Place::kOnlyInput : FileRecords::Place::kFirstOfSet;
    for (SurveyedFile& file : set) {
      const bool tells_order = file.name.tells_order;
      auto records = std::make_unique<FileRecords>(std::move(file), rules_, place, counts);
      sources_.push_back(records.get());
      sources.push_back(std::move(records));
      if (tells_order) place = FileRecords::Place::kLaterInSet;
    }
  }
  return sources;
}

std::vector<std::string> TraceFiles::report() const {
  std::vector<std::string> of_reading;
  for (const FileRecords* source : sources_)
    of_reading.insert(of_reading.end(), source->warnings().begin(), source->warnings().end());
  std::vector<std::string> lines;
  append_abridged(passed_over_, "passed over ", lines);
  append_abridged(notes_, "", lines);
  append_abridged(warnings_, "warning: ", lines);
  append_abridged(of_reading, "warning: ", lines);
  return lines;
}

}  // namespace skewmon::internal
