#pragma once

#include "config/config.h"
#include "input/line_reader.h"
#include "trace/line_parsers.h"
#include "trace/log_parser.h"
#include "trace/sorted_log.h"

namespace skewmon::internal {

// What a rotation has cut off from a log.
struct LogSeams {
  std::string header;              // for CSV that has none
  std::vector<std::string> parts;  // the lines that begin a container's message in the file before
  bool is_continued = false;       // the next file takes its unfinished messages
};

struct TraceOptions {
  std::optional<TraceFormat> format;  // detected when empty
  std::string time_format;
  std::string time_zone;
  LogSeams seams;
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
  [[nodiscard]] uint64_t bytes_read() const override {
    return sorted_ ? sorted_->share_given_of(lines_.bytes_read()) : lines_.bytes_read();
  }

  [[nodiscard]] TraceFormat format() const { return format_; }

 private:
  struct Known {
    std::string host;
    std::string action;
    HostId host_id = 0;
    ActionId action_id = Record::kHeartbeat;
    bool used = false;
    std::string instance;  // when the name, or the file, is that of a machine in a pool
  };

  bool next_in_file(Record& record);
  void resolve(const TraceLine& line, Record& record);
  StampDetails details_of(const TraceLine& line, const Known& known);
  void look_up(const TraceLine& line, Known& known);
  std::optional<LineHost> machine_of(const TraceLine& line);

  LineReader lines_;
  const Hosts* hosts_;
  Duration time_unit_;
  bool reads_details_;  // for any host
  const RuleCounts& counts_;
  LineHosts machines_;
  TraceFormat format_ = TraceFormat::kJsonLines;
  std::unique_ptr<LineParser> parser_;
  std::string_view words_;     // what is left of the line
  std::vector<Known> recent_;  // a cache in front of Hosts; a power of two in size
  std::string instance_;
  bool must_sort_ = false;
  bool is_continued_ = false;
  std::optional<SortedLog> sorted_;
};

}  // namespace skewmon::internal
