#include "report/entry_output.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include "report/json_writer.h"
#include "report/messages.h"

namespace skewmon::internal {
namespace {

using EventMessage = v1::Explanation::Event;
using TimingMessage = v1::Explanation::Timing;

// People are shown the last events only. JSON has them all.
constexpr int kEventsShown = 8;

std::string_view outcome_name(TimingMessage::Outcome outcome) {
  if (outcome == TimingMessage::OUTCOME_FAILS) return "fails";
  return outcome == TimingMessage::OUTCOME_HOLDS ? "holds" : "undecided";
}

void write_timing(JsonWriter& json, const TimingMessage& timing) {
  json.text("outcome", outcome_name(timing.outcome()));
  json.nanoseconds("from", timing.from_ns());
  json.text("location", timing.location());
  json.object("clocks_ns", [&] {
    for (const TimingMessage::Clock& clock : timing.clocks())
      json.text(clock.name(), std::to_string(clock.value_ns()));
  });
  json.objects("steps", timing.steps(), [&](const TimingMessage::Step& step) {
    json.count("event", step.event());
    json.nanoseconds("at", step.at_ns());
  });
  json.nanoseconds("until", timing.until_ns());
}

void write_event(JsonWriter& json, const EventMessage& event) {
  json.text("host", event.host());
  json.text_if_any("instance", event.instance());
  json.text("action", event.action());
  json.date("stamp", event.stamp_ns());
  json.nanoseconds("earliest", event.earliest_ns());
  json.nanoseconds("latest", event.latest_ns());
}

void write_duration(JsonWriter& json, const v1::Explanation::Duration& duration) {
  json.count("from", duration.from());
  json.count("to", duration.to());
  json.nanoseconds("least", duration.least_ns());
  json.nanoseconds("most", duration.most_ns());
  json.nanoseconds("bound", duration.bound_ns());
}

void write_verdict(JsonWriter& json, const v1::Verdict& verdict) {
  json.text("property", verdict.property());
  json.text_if_any("key", verdict.key());
  json.text("verdict", name_of(verdict.kind()));
  json.date("at", verdict.at_ns());
  if (!verdict.caveats().empty()) {
    json.objects("caveats", verdict.caveats(), [&](const v1::Caveat& caveat) {
      json.text("kind", caveat.kind());
      json.text_if_any("host", caveat.host());
      json.text("message", caveat.message());
    });
  }
  if (!verdict.has_explanation()) return;
  const v1::Explanation& explanation = verdict.explanation();
  json.object("explanation", [&] {
    json.text("reason", explanation.reason());
    json.text_if_any("rule", explanation.rule());
    json.objects("events", explanation.events(),
                 [&](const EventMessage& event) { write_event(json, event); });
    if (explanation.has_duration())
      json.object("duration", [&] { write_duration(json, explanation.duration()); });
    json.objects("timings", explanation.timings(),
                 [&](const TimingMessage& timing) { write_timing(json, timing); });
  });
}

void write_notice(JsonWriter& json, const v1::Notice& notice) {
  json.text("notice", notice.kind());
  json.text_if_any("host", notice.host());
  json.text_if_any("property", notice.property());
  json.text("message", notice.message());
  if (notice.has_from_ns()) json.date("from", notice.from_ns());
  if (notice.has_to_ns()) json.date("to", notice.to_ns());
  if (!notice.has_contradiction()) return;
  const v1::Contradiction& contradiction = notice.contradiction();
  json.text_if_any("key", contradiction.key());
  json.objects("events", contradiction.events(),
               [&](const EventMessage& event) { write_event(json, event); });
  if (contradiction.has_least_jitter_ns()) json.nanoseconds("least_jitter", contradiction.least_jitter_ns());
  if (contradiction.has_least_skew_ns()) json.nanoseconds("least_skew", contradiction.least_skew_ns());
}

// A collected verdict is another daemon's, so its dates may be anything.
Instant within_range(int64_t ns) {
  return std::clamp(Instant{ns}, kFirstInstant - 2 * kLongestDuration, kLastInstant + 2 * kLongestDuration);
}

std::string relative(int64_t ns, int64_t zero) {
  return (ns < zero ? "" : "+") + to_text(within_range(ns) - within_range(zero));
}

std::string short_name(const v1::Explanation& explanation, int index) {
  const auto& events = explanation.events();
  const EventMessage& event = events[index];
  const bool is_shared = std::any_of(events.begin(), events.end(), [&](const EventMessage& other) {
    return other.action() == event.action() && other.host() != event.host();
  });
  return is_shared ? event.host() + "/" + event.action() : event.action();
}

std::string duration_text(const v1::Explanation& explanation) {
  const v1::Explanation::Duration& duration = explanation.duration();
  const auto length = [](int64_t ns) { return to_text(within_range(ns) - Instant{}); };
  const std::string range =
      duration.least_ns() == duration.most_ns()
          ? length(duration.most_ns())
          : fmt::format("between {} and {}", length(duration.least_ns()), length(duration.most_ns()));
  return fmt::format("the time from {} to {} is {}; the bound is {}",
                     short_name(explanation, static_cast<int>(duration.from())),
                     short_name(explanation, static_cast<int>(duration.to())), range,
                     length(duration.bound_ns()));
}

std::string timing_text(const v1::Explanation& explanation, const TimingMessage& timing, int first,
                        int64_t zero) {
  const auto& events = explanation.events();
  const auto name_of_event = [&](int index) { return short_name(explanation, index); };
  std::vector<std::string> parts;
  for (int event = first; event < events.size(); ++event) {
    const auto takes_it = [&](const TimingMessage::Step& step) {
      return static_cast<int>(step.event()) == event;
    };
    if (std::none_of(timing.steps().begin(), timing.steps().end(), takes_it))
      parts.push_back(fmt::format("{} by {}", name_of_event(event), relative(timing.from_ns(), zero)));
  }
  if (!parts.empty() || !timing.clocks().empty())
    parts.push_back(
        fmt::format("{} {}", parts.empty() ? "the run in" : "the run then in", timing.location()));
  for (const TimingMessage::Clock& clock : timing.clocks()) {
    parts.push_back(
        fmt::format("{} reset at {}", clock.name(),
                    relative(within_range(timing.from_ns()).ns - within_range(clock.value_ns()).ns, zero)));
  }
  for (const TimingMessage::Step& step : timing.steps()) {
    const auto event = static_cast<int>(step.event());
    if (event < first || event >= explanation.events_size()) continue;
    parts.push_back(fmt::format("{} at {}", name_of_event(event), relative(step.at_ns(), zero)));
  }
  if (parts.empty()) parts.emplace_back("no event");
  const bool undecided = timing.outcome() == TimingMessage::OUTCOME_UNDECIDED;
  return fmt::format("{} {} {} with {}", outcome_name(timing.outcome()), undecided ? "at" : "by",
                     relative(timing.until_ns(), zero), absl::StrJoin(parts, ", "));
}

// Dates count from the first stamp shown, which is easier to follow than nine decimals.
std::vector<std::string> explanation_lines(const v1::Verdict& verdict) {
  const v1::Explanation& explanation = verdict.explanation();
  std::vector<std::string> lines{explanation.reason() +
                                 (explanation.rule().empty() ? "" : " (" + explanation.rule() + ")")};
  if (explanation.has_duration() && std::max(explanation.duration().from(), explanation.duration().to()) <
                                        static_cast<uint32_t>(explanation.events_size()))
    lines.push_back(duration_text(explanation));
  const int first = std::max(0, explanation.events_size() - kEventsShown);
  if (first > 0)
    lines.push_back(fmt::format("after {}, which --json lists:", count_of(first, "earlier event")));
  const int64_t zero = explanation.events().empty() ? verdict.at_ns() : explanation.events(first).stamp_ns();
  for (int index = first; index < explanation.events_size(); ++index) {
    const v1::Explanation::Event& event = explanation.events(index);
    lines.push_back(fmt::format("{}/{}{} stamped {}, so from {} to {}", event.host(), event.action(),
                                event.instance().empty() ? "" : " on " + event.instance(),
                                to_text(Instant{event.stamp_ns()}), relative(event.earliest_ns(), zero),
                                relative(event.latest_ns(), zero)));
  }
  for (const TimingMessage& timing : explanation.timings()) {
    if (verdict.kind() != v1::Verdict::KIND_FALSE)
      lines.push_back(timing_text(explanation, timing, first, zero));
  }
  return lines;
}

}  // namespace

std::string coloured(v1::Verdict::Kind kind, bool colour) {
  std::string name(name_of(kind));
  if (!colour || kind == v1::Verdict::KIND_PENDING) return name;
  const char* code = "33";
  if (kind == v1::Verdict::KIND_FALSE) code = "1;31";
  if (kind == v1::Verdict::KIND_TRUE || kind == v1::Verdict::KIND_POSSIBLY_TRUE) code = "32";
  return fmt::format("\x1b[{}m{}\x1b[0m", code, name);
}

std::string to_json(const v1::Entry& entry) {
  JsonWriter json;
  json.object([&] {
    if (entry.has_verdict()) write_verdict(json, entry.verdict());
    if (entry.has_notice()) write_notice(json, entry.notice());
    if (entry.number() != 0) json.count("number", entry.number());
    json.text_if_any("source", entry.source());
  });
  return json.str();
}

std::string to_text(const v1::Entry& entry, bool colour) {
  const std::string origin =
      entry.source().empty() ? "" : fmt::format("  [#{} from {}]", entry.number(), printable(entry.source()));
  if (entry.has_notice()) return fmt::format("notice: {}{}\n", printable(entry.notice().message()), origin);
  if (!entry.has_verdict()) return {};
  const v1::Verdict& verdict = entry.verdict();
  std::string text =
      fmt::format("{}  {}{}  {}{}\n", to_text(Instant{verdict.at_ns()}), printable(verdict.property()),
                  verdict.key().empty() ? "" : " [" + printable(verdict.key()) + "]",
                  coloured(verdict.kind(), colour), origin);
  std::vector<std::string> details;
  if (verdict.has_explanation()) details = explanation_lines(verdict);
  for (const v1::Caveat& caveat : verdict.caveats()) details.push_back("caveat: " + caveat.message());
  for (const std::string& line : details) text += "    " + printable(line) + "\n";
  return text;
}

}  // namespace skewmon::internal
