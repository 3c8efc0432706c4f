// A first look at a file: where its times begin, and which way they run.
#pragma once

#include "input/stamp_context.h"
#include "trace/file_direction.h"
#include "trace/repeated_hours.h"
#include "trace/rotated_names.h"
#include "trace/trace_input.h"
#include "trace/trace_reader.h"

namespace skewmon::internal {

// How every file of one check is read.
struct ReadingRules {
  const Config* config = nullptr;
  TraceOptions options;
  Duration sort_within;
};

// A TraceReader whose stamps are read in a context of their own.
class ContextReader {
 public:
  // `near` gives the first stamp any year or date that it lacks. Both throw InputError.
  ContextReader(LineReader lines, const ReadingRules& rules, std::optional<Instant> near, RuleCounts& counts);
  bool next(Record& record) {
    const StampContext::InUse in_use(context_);
    if (!reader_->next(record)) return false;
    context_.last = record.stamp;
    return true;
  }

  [[nodiscard]] const StampContext& context() const { return context_; }
  [[nodiscard]] const TraceReader& reader() const { return *reader_; }

 private:
  StampContext context_;
  std::optional<TraceReader> reader_;
};

struct FileSurvey {
  enum class Depth : uint8_t { kStart, kWhole };

  std::optional<Instant> near;   // as it was read
  std::optional<Instant> first;  // in time; empty for a file with no record
  Instant last;                  // the highest that was seen
  Instant top;                   // of the first record in the file
  Instant bottom;                // of the last record that was seen
  size_t top_identity = 0;       // a hash of the first record, but for its stamp
  bool is_whole = false;
  FileDirection direction;
  std::optional<Duration> period;        // the year or the day that its stamps lack
  std::optional<RepeatedHour> top_hour;  // that `top` lies in
  size_t clock_steps = 0;                // back, within repeated hours

  [[nodiscard]] bool is_newest_first() const { return direction.kind == FileDirection::Kind::kBackwards; }
};

struct SurveyedFile {
  TraceInput input;
  RotatedName name;
  FileSurvey survey;
  // What other files show of it.
  bool runs_backwards = false;
  LogSeams seams;
  std::vector<KnownPass> passes;

  // Both throw InputError. The second reads as far as `depth` asks, and as it must.
  [[nodiscard]] std::unique_ptr<ContextReader> read(LineReader lines, ReadingRules rules,
                                                    std::optional<Instant> near, RuleCounts& counts) const;
  void survey_again(const ReadingRules& rules, std::optional<Instant> near, FileSurvey::Depth depth);
};

// Oldest first.
using RotatedSet = std::vector<SurveyedFile>;

}  // namespace skewmon::internal
