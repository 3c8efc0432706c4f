#include "spans/span_files.h"

#include <fmt/core.h>

#include "spans/export_time.h"
#include "spans/line_action.h"

namespace skewmon::internal {
namespace {

std::string title_of(const SpanRule& rule, const Hosts& hosts) {
  std::string actions;
  const auto add = [&](ActionId action) { actions += (actions.empty() ? "" : ", ") + hosts.label(action); };
  if (rule.start) add(*rule.start);
  for (const auto& [name, action] : rule.events) add(action);
  if (rule.end) add(*rule.end);
  return fmt::format("span rule at line {} ({})", rule.source.line, actions);
}

}  // namespace

SpanFiles::SpanFiles(const Config& config, const std::string& time_zone, RuleCounts& counts)
    : config_(config), spans_(config), logs_(config, time_zone, counts), machines_(*config.hosts) {}

bool SpanFiles::take(LineReader& lines) {
  const ExportContents contents = detect_export(lines);
  if (contents == ExportContents::kNone) return false;
  if (contents == ExportContents::kSpans && config_.spans.empty()) {
    if (!config_.rules.empty()) return false;
    Source{lines.source().file}.fail("reading spans needs a [[span]] rule, and " + printable(config_.path) +
                                     " has none; `skewmon spans` lists the calls, and writes rules for one");
  }
  if (config_.rules.empty() && config_.spans.empty())
    Source{config_.path}.fail("reading OTLP needs a [[span]] or a [[rule]], and the file has neither");
  if (!records_) records_ = std::make_unique<SortedRecords>();
  records_->begin_file(lines.source().file);
  has_span_file_ |= contents == ExportContents::kSpans;
  const auto spans = [this](const otlp::ResourceSpans& resource, size_t line) { add_spans(resource, line); };
  const auto logs = [this](const otlp::ResourceLogs& resource, size_t line) { add_logs(resource, line); };
  if (std::optional<std::string> warning = reader_.read(lines, {spans, logs}))
    warnings_.push_back(std::move(*warning));
  records_->count_bytes(lines.bytes_read());
  return true;
}

std::unique_ptr<SortedRecords> SpanFiles::records() {
  if (!records_) return nullptr;
  records_->begin_file("the spans of Zipkin");
  const otlp::Traces gathered = reader_.take_zipkin_spans();
  for (const otlp::ResourceSpans& resource : gathered.resources()) add_spans(resource, 0);
  // One trace must have one key, though OTLP pads its id.
  if (has_short_trace_id_) records_->shorten_keys("0000000000000000", 32);
  return std::move(records_);
}

void SpanFiles::add(Record event, const Emitter& emitter, size_t line) {
  if (std::optional<std::string> warning = machines_.observe(event.host, emitter.instance))
    warnings_.push_back(std::move(*warning));
  event.line = line;
  records_->add(event);
}

void SpanFiles::add_spans(const otlp::ResourceSpans& resource, size_t line) {
  has_span_file_ |= !config_.spans.empty();
  const auto is_new = [this](Strand strand, const otlp::Span& span) {
    const bool inserted = seen_.emplace(strand, span.start_ns() / 1000).second;
    has_short_trace_id_ |= span.trace_id().size() == 8;
    repeats_ += inserted ? 0 : 1;
    return inserted;
  };
  spans_.match(resource, is_new, [&](const MatchedSpan& matched) {
    for (const Record& event : matched.events) add(event, matched.emitter, line);
    for (const LostEvent& lost : matched.lost) {
      const std::optional<Instant> start =
          lost.flaw == SpanFlaw::kNoEnd ? export_time(matched.span.start_ns()) : std::nullopt;
      lost_.add(lost.action, lost.key, start.value_or(kFirstInstant));
    }
  });
}

void SpanFiles::add_logs(const otlp::ResourceLogs& resource, size_t line) {
  const Hosts& hosts = *config_.hosts;
  const auto event = [&](const TraceLine& found, const Emitter& emitter) {
    const ActionId action = action_of(found, hosts);
    const HostId host = hosts.owner(action);
    add({.host = host,
         .action = action,
         .stamp = *found.stamp,
         .key = found.key,
         .details = found.details->read({hosts[host], DetailRules::Input::kRecord}, config_.time_unit)},
        emitter, line);
  };
  const auto flaw = [](const InputError& error) { throw error; };
  const auto nothing = [] {};
  logs_.match(resource, {event, flaw, nothing});
}

std::vector<std::string> SpanFiles::report() const {
  std::vector<std::string> lines;
  std::vector<std::string> warnings = warnings_;
  for (size_t index = 0; index < config_.spans.size() && has_span_file_; ++index) {
    const SpanMatcher::Counts& counts = spans_.counts()[index];
    const std::string title = title_of(config_.spans[index], *config_.hosts);
    lines.push_back(fmt::format("{} matched {}", title, count_of(counts.matched, "span")));
    if (counts.keyless > 0) lines.back() += fmt::format(", {} of them with no key", counts.keyless);
    if (!config_.spans[index].events.empty())
      lines.back() += ", and in those " + count_of(counts.span_events, "span event");
    if (counts.matched == 0) warnings.push_back(title + " matched nothing; compare it with `skewmon spans`");
    for (size_t flaw = 0; flaw < kSpanFlaws; ++flaw) {
      if (counts.flawed[flaw] == 0) continue;
      warnings.push_back(fmt::format("{} passed over events of {}: each is a span {}", title,
                                     count_of(counts.flawed[flaw], "span"),
                                     describe(static_cast<SpanFlaw>(flaw))));
    }
  }
  if (has_span_file_) lines.push_back(count_of(spans_.unmatched(), "span") + " matched no rule");
  if (repeats_ > 0) lines.push_back("passed over " + count_of(repeats_, "repeated span"));
  for (const std::string& warning : warnings) lines.push_back("warning: " + warning);
  return lines;
}

void SpanFiles::require_a_match() const {
  if (has_span_file_ && seen_.empty())
    throw InputError("no [[span]] rule matched any span, so nothing was checked; `skewmon spans` lists them");
}

}  // namespace skewmon::internal
