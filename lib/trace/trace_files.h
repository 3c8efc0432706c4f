// Makes sources of records out of files as they lie on disk. Nothing here depends on the order in which they
// were named.
#pragma once

#include "trace/file_records.h"
#include "trace/missing_periods.h"
#include "trace/rotated_names.h"

namespace skewmon::internal {

class TraceFiles {
 public:
  // True when it has taken the file for itself. Otherwise it may only peek.
  using Claim = std::function<bool(LineReader&)>;

  // `passed_over` is only told. The config must outlive this. Throws InputError.
  TraceFiles(std::vector<TraceInput> inputs, const std::vector<PassedOver>& passed_over, ReadingRules rules,
             const Claim& claim = {});

  // Once. They must outlive any call of report(), and `counts` must outlive them.
  RecordSources take_sources(RuleCounts& counts);
  // Lines to tell once the sources have been read. One that starts with "warning: " is one.
  [[nodiscard]] std::vector<std::string> report() const;

 private:
  bool is_to_be_read(const TraceInput& input, const Claim& claim);
  [[nodiscard]] std::string flaw_of_found_file(LineReader lines) const;
  RotatedSet survey_set(std::vector<RotatedName> names, std::vector<TraceInput>& inputs);
  void settle_directions(std::vector<RotatedSet>& sets);
  void add_set(RotatedSet files);
  void warn_of_missing_numbers(const std::vector<RotatedName>& names, const std::vector<TraceInput>& inputs);

  ReadingRules rules_;
  bool has_one_input_;
  bool has_claimed_ = false;
  std::vector<RotatedSet> sets_;
  std::vector<const FileRecords*> sources_;
  std::vector<std::string> passed_over_;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
};

}  // namespace skewmon::internal
