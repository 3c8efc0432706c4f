#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <map>

#include "client/sockets.h"
#include "commands/commands.h"
#include "commands/flags.h"
#include "report/entry_output.h"
#include "report/messages.h"
#include "report/status_output.h"
#include "terminal.h"
#include "time/time_text.h"
#include "trace/trace_check.h"
#include "web/report.h"

namespace skewmon::internal {
namespace {

constexpr int kSomeFalse = 1;
constexpr int kSomeDoubt = 3;

// A line on the terminal that follows a long check.
class Progress {
 public:
  explicit Progress(const std::vector<std::string>& paths) : enabled_(isatty(STDERR_FILENO) == 1) {
    for (const std::string& path : paths) {
      std::error_code unknown;
      const uint64_t size = std::filesystem::file_size(path, unknown);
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

void refuse_same_file_twice(const CheckArguments& arguments) {
  std::vector<std::string> paths = arguments.files;
  for (size_t index = 0; index < paths.size(); ++index) {
    std::error_code ignored;
    const auto is_same = [&](const std::string& other) {
      return other == paths[index] || std::filesystem::equivalent(other, paths[index], ignored);
    };
    if (std::any_of(paths.begin(), paths.begin() + static_cast<ptrdiff_t>(index), is_same)) {
      throw InputError(quote(paths[index]) + " is given twice, which would double its events; name it once");
    }
    if (!arguments.report.empty() &&
        (is_same(arguments.report) ||
         std::filesystem::equivalent(arguments.report, arguments.config, ignored))) {
      throw InputError("--report would overwrite the input " + quote(arguments.report) +
                       "; name another file");
    }
  }
}

void tell_rule_counts(const Config& config, const RuleCounts& counts) {
  if (counts.matched.empty()) return;
  for (const std::string& line : rule_count_lines(config.rules, counts)) tell(line);
  const bool none_matched =
      std::all_of(counts.matched.begin(), counts.matched.end(), [](uint64_t count) { return count == 0; });
  if (none_matched && counts.unmatched > 0)
    throw InputError("no rule matched any line, so nothing was checked; compare `match` with the log");
}

v1::Status summarise(const TraceCheck& check, const Config& config, bool partial) {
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
  if (check.events_past_until() > 0)
    warn(count_of(check.events_past_until(), "event") + " lay past --until, and went unjudged");
  tell("checked " + count_of(check.events(), "event"));
  return summary;
}

}  // namespace

int check_command(const CheckArguments& arguments) {
  const Config config = load_config(arguments.config);
  for (const std::string& warning : config.warnings()) warn(warning);
  refuse_same_file_twice(arguments);
  const TraceOptions reading = trace_options(arguments);
  RuleCounts rule_counts;
  RecordSources files;
  for (const std::string& path : arguments.files)
    files.push_back(std::make_unique<TraceReader>(LineReader::open(path), config, reading, rule_counts));
  std::optional<Report> report;
  if (!arguments.report.empty()) report.emplace(arguments.report);

  Progress progress(arguments.files);
  const bool colour = uses_colour(stdout);
  const auto print_entry = [&](const v1::Entry& entry) {
    progress.clear();
    print(arguments.json ? to_json(entry) + "\n" : to_text(entry, colour));
    if (report) report->add(entry);
  };
  int code = 0;
  TraceCheck check(config, check_options(arguments, config), [&](const Verdict& verdict) {
    v1::Entry entry;
    describe_verdict(verdict, *entry.mutable_verdict());
    print_entry(entry);
    if (verdict.kind == VerdictKind::kFalse) code = kSomeFalse;
    if (code == 0 &&
        (verdict.kind == VerdictKind::kPossiblyFalse || verdict.kind == VerdictKind::kInconclusive))
      code = kSomeDoubt;
  });
  const auto print_contradictions = [&] {
    for (const std::unique_ptr<Sweep>& sweep : check.monitor().properties()) {
      for (const Contradiction& contradiction : sweep->take_contradictions()) {
        v1::Entry entry;
        *entry.mutable_notice() = contradiction_notice(contradiction);
        print_entry(entry);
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

  tell_rule_counts(config, rule_counts);
  const v1::Status summary = summarise(check, config, arguments.partial);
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
