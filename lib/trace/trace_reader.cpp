#include "trace/trace_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "base/hash.h"
#include "base/text.h"
#include "time/event_checks.h"
#include "trace/format_detection.h"

namespace skewmon::internal {
namespace {

// Names mostly differ at their ends.
constexpr size_t kBytesMixed = 6;
constexpr size_t kLargestCache = 8192;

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
      counts_(counts),
      machines_(config, lines_.source().file, counts.full_names),
      recent_(
          std::min(kLargestCache, std::bit_ceil(size_t{32} * (hosts_->action_count() + hosts_->size())))) {
  const StampStyle style{config.time_unit, options.time_format,
                         options.time_zone.empty() ? config.time_zone : options.time_zone};
  format_ = options.format ? *options.format : detect_trace_format(lines_, config, style, counts);
  if (format_ == TraceFormat::kJsonLines) parser_ = json_parser(style);
  if (format_ == TraceFormat::kCsv) parser_ = csv_parser(style);
  if (format_ == TraceFormat::kWords) parser_ = word_parser(style);
  if (format_ == TraceFormat::kLog) {
    if (config.rules.empty())
      Source{config.path}.fail("reading a log needs a [[rule]], and the file has none");
    std::unique_ptr<LogParser> by_rules =
        log_parser(config, {lines_.source().file, options.time_zone}, counts);
    if (!options.seams.header.empty()) by_rules->recall_first_line(options.seams.header);
    TraceLine none;
    for (const std::string& part : options.seams.parts) by_rules->parse(part, none);
    is_continued_ = options.seams.is_continued;
    parser_ = std::move(by_rules);
    const auto has_duration = [](const LogRule& rule) { return rule.has(Role::kDuration); };
    must_sort_ = std::any_of(config.rules.begin(), config.rules.end(), has_duration);
  }
}

bool TraceReader::next(Record& record) {
  if (!must_sort_) return next_in_file(record);
  if (!sorted_) {
    sorted_.emplace();
    while (next_in_file(record)) {
      // On a host whose lines keep no order, the two ends of one line still do.
      if (const ClockModel& clock = (*hosts_)[record.host == Record::kEveryHost ? 0 : record.host].clock;
          clock.has_strands && !clock.tie.ordered)
        record.details.strand = stable_hash(lines_.source().text());
      sorted_->add(record, *counts_.last_stamp);
    }
    sorted_->sort();
  }
  return sorted_->next(record);
}

bool TraceReader::next_in_file(Record& record) {
  TraceLine parsed;
  for (;;) {
    bool has_text = !words_.empty();
    const bool has_more = format_ == TraceFormat::kLog && parser_->parse_more(parsed);
    if (!has_text && !has_more) {
      const std::optional<std::string_view> line = lines_.next();
      has_text = line.has_value();
      if (has_text) words_ = {line->data(), line->size()};
    }
    const bool has_words = has_text && format_ == TraceFormat::kWords;
    const std::string_view text = has_words ? split_word(words_) : std::exchange(words_, {});
    try {
      if (has_text) {
        if (!parser_->parse(text, parsed)) continue;
      } else if (!has_more && (is_continued_ || !parser_->parse_unfinished(parsed))) {
        parser_->finish();
        return false;
      }
      resolve(parsed, record);
      return true;
    } catch (const InputError& error) {
      lines_.source().fail(error.what());
    }
  }
}

void TraceReader::resolve(const TraceLine& line, Record& record) {
  if (!line.stamp)
    throw InputError(line.time_flaw != nullptr
                         ? *line.time_flaw
                         : "the line has no time; add one, or name its field in a [[rule]]");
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
    if (known.host_id == Record::kEveryHost && format_ != TraceFormat::kWords && hosts_->size() > 1) {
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
  if (reads_details_) record.details = details_of(line, known);
}

StampDetails TraceReader::details_of(const TraceLine& line, const Known& known) {
  if ((line.details == nullptr && known.instance.empty()) || known.action_id == Record::kHeartbeat) return {};
  const DetailRules rules((*hosts_)[known.host_id], DetailRules::Input::kRecord);
  if (known.instance.empty()) return line.details->read(rules, time_unit_);
  return details_on(known.instance, line.details, instance_).read(rules, time_unit_);
}

void TraceReader::look_up(const TraceLine& line, Known& known) {
  Known found{std::string(line.host), std::string(line.action), Record::kEveryHost, Record::kHeartbeat, true};
  if (const std::optional<LineHost> machine = machine_of(line)) {
    found.host_id = machine->host;
    found.instance = machine->instance;
    if (!line.action.empty()) found.action_id = hosts_->action_named(found.host_id, line.action);
  } else if (!line.action.empty()) {
    found.action_id = hosts_->resolve(line.action)[0];
    found.host_id = hosts_->owner(found.action_id);
  }
  known = std::move(found);
}

// Empty when the action tells the host, or a heartbeat has none.
std::optional<LineHost> TraceReader::machine_of(const TraceLine& line) {
  if (!line.host.empty()) return machines_.named(line.host);
  if (line.action.find('/') != std::string_view::npos) return std::nullopt;
  if (machines_.tied()) return machines_.tied();
  const std::vector<ActionId> actions =
      line.action.empty() ? std::vector<ActionId>() : hosts_->resolve(line.action);
  if (actions.size() == 1 || (actions.empty() && format_ == TraceFormat::kWords)) return std::nullopt;
  if (const std::optional<HostId> host = machines_.namesake()) return LineHost{*host, {}};
  if (actions.empty()) return std::nullopt;
  throw InputError(
      fmt::format("several hosts declare {}, and the line names none; add the host, write {}, or list the "
                  "file in a host's `files`",
                  quote(line.action), quote(hosts_->label(actions[0]))));
}

}  // namespace skewmon::internal
