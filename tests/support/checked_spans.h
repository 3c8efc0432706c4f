#pragma once

#include "spans/span_files.h"
#include "support/checked.h"

namespace skewmon::internal {

// What `check` makes of some trace exports.
struct CheckedSpans {
  CheckedSpans(const Config& config, const std::vector<std::string>& texts) {
    SpanFiles files(config, {}, rules);
    for (const std::string& text : texts) {
      LineReader lines = LineReader::of_text("export", text);
      if (!files.take(lines)) throw InputError("not an export");
    }
    std::unique_ptr<SortedRecords> records = files.records();
    report = files.report();
    for (Record record; records->next(record);) {
      events.push_back(fmt::format("{}@{} {}{}{}", config.hosts->action_name(record.action),
                                   record.stamp.ns / kMicrosecond.ns, record.key,
                                   record.details.instance.empty() ? "" : " on ", record.details.instance));
    }
    records->rewind();
    RecordSources sources;
    sources.push_back(std::move(records));
    TraceCheck check(config, {}, [&](const Verdict& verdict) {
      verdicts.push_back(verdict.key + ":" + std::string(name_of(verdict.kind)) +
                         (files.lost_events().behind(verdict) ? " marked" : ""));
    });
    check.run(sources);
  }

  RuleCounts rules;
  std::vector<std::string> report;
  std::vector<std::string> events;    // "send@12 key on instance", with the stamp in microseconds
  std::vector<std::string> verdicts;  // "key:false"
};

}  // namespace skewmon::internal
