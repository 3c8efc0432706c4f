#include "trace/trace_reader.h"

#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "base/text.h"
#include "time/event_checks.h"

namespace skewmon::internal {
namespace {

constexpr size_t kBytesToDetect = 1U << 16U;
constexpr size_t kLinesToDetect = 21;
// Names mostly differ at their ends.
constexpr size_t kBytesMixed = 6;
constexpr size_t kLargestCache = 8192;

bool is_own_json(std::string_view line, const Config& config) {
  const std::string padded = std::string(line) + std::string(LineReader::kPadding, ' ');
  try {
    TraceLine parsed;
    return json_parser({config.time_unit, {}, "UTC"})->parse({padded.data(), line.size()}, parsed) &&
           parsed.stamp && !parsed.has_time_by_other_name &&
           (config.hosts->find_host(parsed.host) ||
            (parsed.host.empty() && !config.hosts->resolve(parsed.action).empty()));
  } catch (const InputError&) {
    return false;
  }
}

bool any_reads_details(const Hosts& hosts) {
  for (HostId host = 0; host < hosts.size(); ++host) {
    const DetailRules rules(hosts[host], DetailRules::Input::kRecord);
    if (rules.reads_instance() || rules.reads_skew()) return true;
  }
  return false;
}

}  // namespace

TraceReader::TraceReader(LineReader lines, const Config& config, const TraceOptions& options,
                         RuleCounts& counts)
    : lines_(std::move(lines)),
      hosts_(config.hosts.get()),
      time_unit_(config.time_unit),
      reads_details_(any_reads_details(*hosts_)),
      format_(options.format ? *options.format : detect(config)),
      recent_(
          std::min(kLargestCache, std::bit_ceil(size_t{32} * (hosts_->action_count() + hosts_->size())))) {
  const StampStyle style{config.time_unit, options.time_format,
                         options.time_zone.empty() ? config.time_zone : options.time_zone};
  if (format_ == TraceFormat::kJsonLines) parser_ = json_parser(style);
  if (format_ == TraceFormat::kCsv) parser_ = csv_parser(style);
  if (format_ == TraceFormat::kWords) parser_ = word_parser(style);
  if (format_ == TraceFormat::kLog) {
    if (config.rules.empty())
      Source{config.path}.fail("reading a log needs a [[rule]], and the file has none");
    parser_ = log_parser(config, {lines_.source().file, options.time_zone}, counts);
  }
}

TraceFormat TraceReader::detect(const Config& config) {
  std::vector<std::string_view> start;
  for (const absl::string_view line :
       absl::StrSplit(as_absl(lines_.peek(kBytesToDetect)), '\n', absl::SkipWhitespace())) {
    if (start.size() == kLinesToDetect) break;
    start.push_back(trimmed(as_std(line)));
  }
  if (start.empty()) return TraceFormat::kJsonLines;
  // With rules at hand, JSON of another shape is somebody's log.
  if (start[0].starts_with('{') && (config.rules.empty() || is_own_json(start[0], config)))
    return TraceFormat::kJsonLines;
  if (start[0].starts_with('@') && (config.rules.empty() || start[0].find_first_of("0123456789") == 1))
    return TraceFormat::kWords;
  if (std::any_of(start.begin(), start.end(), is_csv_header)) return TraceFormat::kCsv;
  if (!config.rules.empty()) return TraceFormat::kLog;
  Source{lines_.source().file, 1}.fail("cannot tell the format of " + quote(start[0]) +
                                       "; expected JSON Lines, CSV with the columns time and action, or "
                                       "words such as \"@10 a\". For a log, add a "
                                       "[[rule]] to the TOML file. --format names the format");
}

bool TraceReader::next(Record& record) {
  TraceLine parsed;
  for (;;) {
    bool has_text = !words_.empty();
    if (!has_text) {
      const std::optional<std::string_view> line = lines_.next();
      has_text = line.has_value();
      if (has_text) words_ = {line->data(), line->size()};
    }
    const bool has_words = has_text && format_ == TraceFormat::kWords;
    const std::string_view text = has_words ? split_word(words_) : std::exchange(words_, {});
    try {
      if (!has_text) {
        parser_->finish();
        return false;
      }
      if (!parser_->parse(text, parsed)) continue;
      resolve(parsed, record);
      return true;
    } catch (const InputError& error) {
      lines_.source().fail(error.what());
    }
  }
}

void TraceReader::resolve(const TraceLine& line, Record& record) {
  if (!line.stamp)
    throw InputError(line.time_flaw != nullptr ? *line.time_flaw : "the line has no time; add one");
  uint64_t mixed = line.host.size();
  for (const std::string_view name : {line.host, line.action}) {
    for (const char c : name.substr(name.size() - std::min(name.size(), kBytesMixed)))
      mixed = mixed * 131 + static_cast<unsigned char>(c);
  }
  Known& known = recent_[(mixed * 0x9E3779B97F4A7C15U >> 32U) & (recent_.size() - 1)];
  if (!known.used || !is_same_short_text(known.action, line.action) ||
      !is_same_short_text(known.host, line.host))
    look_up(line, known);
  if (known.action_id == Record::kHeartbeat) {
    if (line.host.empty() && format_ != TraceFormat::kWords && hosts_->size() > 1) {
      throw InputError("the line has neither a host nor an action; a heartbeat names its host");
    }
    if (!line.key.empty())
      throw InputError("the line has a key but no action; add the action, or drop the key for a heartbeat");
  }
  if (!line.key.empty()) check_key(line.key);
  // Field by field, so that a file with no use for details does not pay for them.
  record.host = known.host_id;
  record.action = known.action_id;
  record.stamp = *line.stamp;
  record.key = line.key;
  record.leaves_stamp_open = line.leaves_stamp_open;
  record.line = lines_.line_number();
  if (reads_details_) record.details = details_of(line, record);
}

StampDetails TraceReader::details_of(const TraceLine& line, const Record& record) const {
  if (line.details == nullptr || record.action == Record::kHeartbeat) return {};
  return line.details->read({(*hosts_)[record.host], DetailRules::Input::kRecord}, time_unit_);
}

void TraceReader::look_up(const TraceLine& line, Known& known) const {
  Known found{std::string(line.host), std::string(line.action), Record::kEveryHost, Record::kHeartbeat, true};
  if (!line.host.empty()) {
    found.host_id = hosts_->host_named(line.host);
    if (!line.action.empty()) found.action_id = hosts_->action_named(found.host_id, line.action);
  } else if (!line.action.empty()) {
    const std::vector<ActionId> actions = hosts_->resolve(line.action);
    if (actions.size() > 1) {
      throw InputError(
          fmt::format("several hosts declare {}, and the line names none; add the host, or write {}",
                      quote(line.action), quote(hosts_->label(actions[0]))));
    }
    found.action_id = actions[0];
    found.host_id = hosts_->owner(actions[0]);
  }
  known = std::move(found);
}

}  // namespace skewmon::internal
