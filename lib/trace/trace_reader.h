#pragma once

#include "config/config.h"
#include "input/line_reader.h"
#include "trace/line_parsers.h"
#include "trace/log_parser.h"
#include "trace/record_source.h"

namespace skewmon::internal {

struct TraceOptions {
  std::optional<TraceFormat> format;  // detected when empty
  std::string time_format;
  std::string time_zone;
};

// One trace file, in any format.
class TraceReader final : public RecordSource {
 public:
  // `config` and `counts` must outlive the reader. This and next() throw InputError with file and line.
  TraceReader(LineReader lines, const Config& config, const TraceOptions& options, RuleCounts& counts);

  bool next(Record& record) override;
  [[nodiscard]] Source source_of(const Record& record) const override {
    return {lines_.source().file, record.line};
  }
  [[nodiscard]] uint64_t bytes_read() const override { return lines_.bytes_read(); }

  [[nodiscard]] TraceFormat format() const { return format_; }

 private:
  struct Known {
    std::string host;
    std::string action;
    HostId host_id = 0;
    ActionId action_id = Record::kHeartbeat;
    bool used = false;
  };

  [[nodiscard]] TraceFormat detect(const Config& config);
  void resolve(const TraceLine& line, Record& record);
  [[nodiscard]] StampDetails details_of(const TraceLine& line, const Record& record) const;
  void look_up(const TraceLine& line, Known& known) const;

  LineReader lines_;
  const Hosts* hosts_;
  Duration time_unit_;
  bool reads_details_;  // for any host
  TraceFormat format_;
  std::unique_ptr<LineParser> parser_;
  std::string_view words_;     // what is left of the line
  std::vector<Known> recent_;  // a cache in front of Hosts; a power of two in size
};

}  // namespace skewmon::internal
