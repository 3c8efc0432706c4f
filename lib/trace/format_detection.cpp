#include "trace/format_detection.h"

#include <absl/strings/str_split.h>

#include <algorithm>

#include "base/text.h"
#include "trace/csv_rows.h"
#include "trace/log_parser.h"

namespace skewmon::internal {
namespace {

constexpr size_t kBytesToDetect = 1U << 16U;
constexpr size_t kLinesToCompare = 200;

// What one parser makes of a line.
struct Trial {
  bool is_event = false;
  bool is_refused = false;
  bool has_time_by_other_name = false;
};

// Names are looked up as they will be in earnest, but leave no trace.
class Trials {
 public:
  explicit Trials(const Config& config) : config_(config), machines_(config, {}, full_names_) {}

  Trial run(LineParser& parser, std::string_view line) {
    const std::string padded = std::string(line) + std::string(LineReader::kPadding, ' ');
    TraceLine parsed;
    try {
      if (!parser.parse({padded.data(), line.size()}, parsed)) return {};
      const bool names_host = !parsed.host.empty();
      if (!parsed.stamp || (names_host ? machines_.find(parsed.host) == nullptr : parsed.action.empty()))
        return {false, true, parsed.has_time_by_other_name};
      // With a host and a "time", it is ours even so, and the reader will name the unknown action.
      if (!parsed.action.empty() && (!names_host || parsed.has_time_by_other_name))
        std::ignore = config_.hosts->resolve(parsed.action);
      return {!parsed.action.empty(), false, parsed.has_time_by_other_name};
    } catch (const InputError&) {
      return {false, true, parsed.has_time_by_other_name};
    }
  }

 private:
  const Config& config_;
  FullNames full_names_;
  LineHosts machines_;
};

// For a file that could be read either way. Rules win when they find events, unless they find fewer.
TraceFormat own_or_log(TraceFormat own, const std::vector<std::string_view>& lines, const std::string& path,
                       const Config& config, const StampStyle& style, RuleCounts& counts) {
  RuleCounts scratch;
  Trials trials(config);
  const std::unique_ptr<LineParser> as_own =
      own == TraceFormat::kCsv ? csv_parser(style) : json_parser(style);
  const std::unique_ptr<LineParser> as_log = log_parser(config, {path, style.zone}, scratch);
  bool rules_find_events = false;
  bool rules_miss_events = false;
  bool is_refused = false;
  bool has_other_time = false;
  for (const std::string_view line : lines) {
    const Trial by_own = trials.run(*as_own, line);
    const Trial by_rules = trials.run(*as_log, line);
    rules_find_events |= by_rules.is_event;
    rules_miss_events |= by_own.is_event && !by_rules.is_event;
    is_refused |= by_own.is_refused;
    has_other_time |= by_own.has_time_by_other_name;
  }
  if (!rules_find_events) return is_refused && has_other_time ? TraceFormat::kLog : own;
  bool names_its_fields = false;
  for (size_t rule = 0; rule < config.rules.size(); ++rule)
    names_its_fields |= scratch.matched[rule] > 0 && config.rules[rule].names_fields();
  if (!rules_miss_events || is_refused || has_other_time || names_its_fields) return TraceFormat::kLog;
  counts.matched.resize(config.rules.size());
  counts.note(Source{path}.locate("it was read as a trace, although rules match some of its lines; to apply "
                                  "them, give --format log"),
              {});
  return own;
}

}  // namespace

TraceFormat detect_trace_format(LineReader& lines, const Config& config, const StampStyle& style,
                                RuleCounts& counts) {
  const std::string path = lines.source().file;
  std::string_view text = lines.peek(kBytesToDetect);
  if (const size_t ending = text.rfind('\n');
      text.size() >= kBytesToDetect && ending != std::string_view::npos)
    text = text.substr(0, ending);
  std::vector<std::string_view> start;
  for (const absl::string_view line : absl::StrSplit(as_absl(text), '\n', absl::SkipWhitespace())) {
    if (start.size() == kLinesToCompare) break;
    start.push_back(trimmed(as_std(line)));
  }
  if (start.empty()) return TraceFormat::kJsonLines;
  const auto settle = [&](TraceFormat own) {
    return config.rules.empty() ? own : own_or_log(own, start, path, config, style, counts);
  };
  // With rules at hand, JSON of another shape is somebody's log.
  if (start[0].starts_with('{') &&
      (config.rules.empty() ||
       !Trials(config).run(*json_parser({config.time_unit, {}, "UTC"}), start[0]).is_refused))
    return settle(TraceFormat::kJsonLines);
  if (start[0].starts_with('@') && !is_csv_header(start[0]) &&
      (config.rules.empty() || start[0].find_first_of("0123456789") == 1))
    return TraceFormat::kWords;
  if (std::any_of(start.begin(),
                  start.begin() + static_cast<ptrdiff_t>(std::min(start.size(), kMostLinesBeforeHeader + 1)),
                  is_csv_header))
    return settle(TraceFormat::kCsv);
  if (!config.rules.empty()) return TraceFormat::kLog;
  Source{path, 1}.fail(
      "cannot tell the format of " + quote(start[0]) +
      "; expected JSON Lines, CSV with the columns time and action, or words such as \"@10 "
      "a\". For a log, or other columns, add a [[rule]] to the TOML file, with `match` or as "
      "in fields = { time = \"ts\", action = \"event\", key = \"id\" }. --format names the format");
}

}  // namespace skewmon::internal
