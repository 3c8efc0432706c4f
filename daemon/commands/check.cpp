#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <map>
#include <set>

#include "client/sockets.h"
#include "commands/commands.h"
#include "commands/flags.h"
#include "file_limit.h"
#include "report/entry_output.h"
#include "report/messages.h"
#include "report/status_output.h"
#include "spans/span_files.h"
#include "terminal.h"
#include "time/time_text.h"
#include "trace/trace_check.h"
#include "trace/trace_files.h"
#include "web/report.h"

namespace skewmon::internal {
namespace {

constexpr int kSomeFalse = 1;
constexpr int kSomeDoubt = 3;

// A line on the terminal that follows a long check.
class Progress {
 public:
  explicit Progress(const std::vector<ListedFile>& files) : enabled_(isatty(STDERR_FILENO) == 1) {
    for (const ListedFile& file : files) {
      std::error_code unknown;
      const uint64_t size = std::filesystem::file_size(file.path, unknown);
      total_ = unknown || !total_ ? std::nullopt : std::optional(*total_ + size);
    }
  }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  Progress(Progress&&) = delete;
  Progress& operator=(Progress&&) = delete;
  ~Progress() { clear(); }

  void update(const RecordSources& files, uint64_t events) {
    if (!enabled_ || steady_now() < next_) return;
    next_ = steady_now() + 100 * kMillisecond;
    uint64_t bytes = 0;
    for (const std::unique_ptr<RecordSource>& file : files) bytes += file->bytes_read();
    const std::string share =
        total_ && *total_ > 0 ? fmt::format("{}%, ", std::min<uint64_t>(100, 100 * bytes / *total_)) : "";
    flush_output();
    show(fmt::format("checking: {}{}", share, count_of(events, "event")));
  }
  void clear() {
    if (width_ > 0) show("");
  }

 private:
  void show(const std::string& text) {
    fmt::print(stderr, "\r{:{}}\r{}", "", width_, text);
    width_ = text.size();
  }

  bool enabled_;
  std::optional<uint64_t> total_ = 0;
  Duration next_ = steady_now() + 500 * kMillisecond;
  size_t width_ = 0;
};

TraceOptions trace_options(const CheckArguments& arguments) {
  static const std::map<std::string, TraceFormat> kFormats{{"jsonl", TraceFormat::kJsonLines},
                                                           {"csv", TraceFormat::kCsv},
                                                           {"words", TraceFormat::kWords},
                                                           {"log", TraceFormat::kLog}};
  TraceOptions options{std::nullopt, arguments.time_format, arguments.time_zone};
  if (!arguments.format.empty()) options.format = kFormats.at(arguments.format);
  if (!arguments.time_zone.empty()) read_flag("--time-zone", arguments.time_zone, checked_time_zone);
  return options;
}

CheckOptions check_options(const CheckArguments& arguments, const Config& config) {
  CheckOptions options{arguments.partial, std::nullopt, {}};
  const StampParser stamps(
      {config.time_unit, {}, arguments.time_zone.empty() ? config.time_zone : arguments.time_zone});
  if (!arguments.until.empty())
    options.until =
        read_flag("--until", arguments.until, [&](const auto& text) { return stamps.parse(text); });
  if (!arguments.sort_within.empty())
    options.sort_within = read_flag("--sort-within", arguments.sort_within, parse_duration);
  if (options.sort_within < Duration{}) throw InputError("--sort-within cannot be negative");
  return options;
}

void refuse_overwriting_input(const CheckArguments& arguments) {
  const auto is_report = [&](const std::string& path) {
    std::error_code ignored;
    return path == arguments.report || std::filesystem::equivalent(path, arguments.report, ignored);
  };
  if (!arguments.report.empty() &&
      (is_report(arguments.config) || std::any_of(arguments.files.begin(), arguments.files.end(), is_report)))
    throw InputError("--report would overwrite the input " + quote(arguments.report) + "; name another file");
}

std::vector<TraceInput> inputs_of(const FileList& list) {
  std::vector<TraceInput> inputs;
  inputs.reserve(list.files.size());
  for (const ListedFile& file : list.files) inputs.push_back(TraceInput::of_file(file));
  return inputs;
}

void tell_all(const std::vector<std::string>& lines) {
  for (const std::string& line : lines) tell(printable(line));
}

void tell_rule_counts(const Config& config, const RuleCounts& counts) {
  if (counts.matched.empty()) return;
  for (const std::string& line : rule_count_lines(config.rules, counts)) tell(line);
  const bool none_matched =
      std::all_of(counts.matched.begin(), counts.matched.end(), [](uint64_t count) { return count == 0; });
  if (none_matched && counts.unmatched > 0)
    throw InputError("no rule matched any line, so nothing was checked; compare `match` with the log");
}

v1::Status summarise(const CheckPass& check, const Config& config, bool partial) {
  v1::Status summary;
  summary.set_accepted_events(check.events());
  for (const std::unique_ptr<Sweep>& monitor : check.monitor().properties()) {
    v1::Status::Property& property = *summary.add_properties();
    describe_property(*monitor, property);
    tell(trimmed(to_text(property, uses_colour(stderr))));
    if (check.starts_late() && monitor->property().times_its_start()) {
      warn("property " + quote(property.name()) +
           " counts time from the origin, which is taken to be the first event, "
           "so a silence before that goes unseen; set `origin`");
    }
    if (property.keyless_events() > 0 && property.keyless_events() == property.events()) {
      throw InputError("property " + quote(property.name()) +
                       " is per key, and no event has a key, so nothing was checked; give them keys");
    }
  }
  for (HostId host = 0; host < config.hosts->size(); ++host) {
    const auto listens = [&](const PropertyPtr& p) {
      return std::binary_search(p->listened().begin(), p->listened().end(), host);
    };
    if (check.has_spoken(host) || std::none_of(config.properties.begin(), config.properties.end(), listens))
      continue;
    warn(fmt::format(
        "host {} has no line in the files, {}", quote((*config.hosts)[host].name),
        partial ? "so nothing that listens to it can be judged" : "and is taken to have done nothing"));
  }
  for (const std::string& warning : check.warnings()) warn(warning);
  if (check.events_past_until() > 0)
    warn(count_of(check.events_past_until(), "event") + " lay past --until, and went unjudged");
  tell("checked " + count_of(check.events(), "event"));
  return summary;
}

}  // namespace

int check_command(const CheckArguments& arguments) {
  const Config config = load_config(arguments.config);
  for (const std::string& warning : config.warnings()) warn(warning);
  refuse_overwriting_input(arguments);
  allow_many_open_files();  // those that overlap in time are open together
  const TraceOptions reading = trace_options(arguments);
  const CheckOptions options = check_options(arguments, config);
  const FileList list = list_files(arguments.files, {arguments.config, arguments.report});
  RuleCounts rule_counts;
  SpanFiles spans(config, arguments.time_zone, rule_counts);
  TraceFiles::Claim claim;
  if (!reading.format) claim = [&](LineReader& lines) { return spans.take(lines); };
  TraceFiles traces(inputs_of(list), list.passed_over, {&config, reading, options.sort_within}, claim);
  RecordSources files = traces.take_sources(rule_counts);
  if (std::unique_ptr<SortedRecords> of_spans = spans.records()) files.push_back(std::move(of_spans));
  std::optional<Report> report;
  if (!arguments.report.empty()) report.emplace(arguments.report);

  Progress progress(list.files);
  const bool colour = uses_colour(stdout);
  const auto print_entry = [&](const v1::Entry& entry) {
    progress.clear();
    print(arguments.json ? to_json(entry) + "\n" : to_text(entry, colour));
    if (report) report->add(entry);
  };
  int code = 0;
  TraceCheck check(config, options, [&](const Verdict& verdict) {
    v1::Entry entry;
    describe_verdict(verdict, *entry.mutable_verdict());
    if (const std::optional<ActionId> lost = spans.lost_events().behind(verdict)) {
      add_caveat(*entry.mutable_verdict(), "refused",
                 "a span that should have given " + quote(config.hosts->label(*lost)) + " could not",
                 (*config.hosts)[config.hosts->owner(*lost)].name);
    }
    print_entry(entry);
    if (verdict.kind == VerdictKind::kFalse) code = kSomeFalse;
    if (code == 0 &&
        (verdict.kind == VerdictKind::kPossiblyFalse || verdict.kind == VerdictKind::kInconclusive))
      code = kSomeDoubt;
  });
  std::set<std::string> notices;  // a second pass finds them again
  const auto print_contradictions = [&] {
    for (const std::unique_ptr<Sweep>& sweep : check.monitor().properties()) {
      for (const Contradiction& contradiction : sweep->take_contradictions()) {
        v1::Entry entry;
        *entry.mutable_notice() = contradiction_notice(contradiction);
        if (notices.insert(to_json(entry)).second) print_entry(entry);
      }
    }
  };
  check.run(files, [&] {
    print_contradictions();
    progress.update(files, check.events());
  });
  print_contradictions();
  progress.clear();
  flush_output();

  tell_all(traces.report());
  for (const HostId host : check.tied_hosts()) {
    tell("host " + quote((*config.hosts)[host].name) +
         " has equal stamps in different files, which were tried in either order");
  }
  tell_all(spans.report());
  tell_rule_counts(config, rule_counts);
  spans.require_a_match();
  const v1::Status summary = summarise(check.pass(), config, arguments.partial);
  std::string incomplete;
  for (const std::unique_ptr<Sweep>& monitor : check.monitor().properties()) {
    if (monitor->counts().refused_events == 0) continue;
    v1::Entry entry;
    *entry.mutable_notice() = key_limit_notice(*monitor);
    if (arguments.json) print(to_json(entry) + "\n");
    if (report) report->add(entry);
    incomplete = entry.notice().message();
  }
  if (report) report->finish(summary);
  if (!incomplete.empty()) throw InputError(incomplete);
  return code;
}

}  // namespace skewmon::internal
