// A first look at a file: where its times begin, and which way they run.
#pragma once

#include "input/stamp_context.h"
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
  bool is_whole = false;
  bool is_newest_first = false;
  std::optional<Duration> period;  // the year or the day that its stamps lack
};

// Reads as far as `depth` asks, and as it must. Throws InputError.
FileSurvey survey_file(ContextReader& reader, const ReadingRules& rules, FileSurvey::Depth depth);

struct SurveyedFile {
  TraceInput input;
  FileSurvey survey;

  // Throws InputError.
  void survey_again(const ReadingRules& rules, std::optional<Instant> near, FileSurvey::Depth depth);
};

}  // namespace skewmon::internal
