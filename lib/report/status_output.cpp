#include "report/status_output.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <array>

#include "report/entry_output.h"
#include "report/json_writer.h"
#include "report/messages.h"

namespace skewmon::internal {
namespace {

void write_property(JsonWriter& json, const v1::Status::Property& property) {
  json.text("name", property.name());
  json.flag("per_key", property.per_key());
  json.text("verdict", name_of(property.verdict()));
  json.flag("finished", property.finished());
  if (property.has_origin_ns()) json.date("origin", property.origin_ns());
  if (property.has_frontier_ns()) json.date("frontier", property.frontier_ns());
  json.text("held_back_by", property.held_back_by());
  json.nanoseconds("behind", property.behind_ns());
  json.count("events", property.events());
  json.count("queued_events", property.queued_events());
  json.count("keyless_events", property.keyless_events());
  json.count("refused_events", property.refused_events());
  json.count("free_effects", property.free_effects());
  json.count("contradictions", property.contradictions());
  json.count("open_keys", property.open_keys());
  json.count("states", property.states());
  json.object("verdicts", [&] {
    for (int kind = 1; kind < property.verdicts_size(); ++kind) {
      json.count(name_of(static_cast<v1::Verdict::Kind>(kind)), property.verdicts(kind));
    }
  });
  json.objects("waiting", property.waiting(), [&](const v1::Status::Wait& wait) {
    json.text_if_any("key", wait.key());
    json.text("verdict", name_of(wait.verdict()));
    json.text("location", wait.location());
    json.texts("actions", wait.actions());
    if (wait.has_deadline_ns()) json.date("deadline", wait.deadline_ns());
  });
}

void write_host(JsonWriter& json, const v1::Status::Host& host) {
  json.text("name", host.name());
  json.text("link", name_of(host.link()));
  json.nanoseconds("skew", host.skew_ns());
  if (host.has_watermark_ns()) json.date("watermark", host.watermark_ns());
  json.count("sequence", host.sequence());
  json.count("backlog_bytes", host.backlog_bytes());
  json.count("bytes_sent", host.bytes_sent());
  json.count("bytes_received", host.bytes_received());
  if (host.has_offset_least_ns()) {
    json.nanoseconds("offset_least", host.offset_least_ns());
    json.nanoseconds("offset_most", host.offset_most_ns());
  }
  json.flag("clock_suspect", host.clock_suspect());
}

std::string rounded(int64_t ns) { return to_text(Duration{ns / kMicrosecond.ns * kMicrosecond.ns}); }

std::string host_line(const v1::Status& status, const v1::Status::Host& host) {
  std::string line = fmt::format("host {}: {}", host.name(), name_of(host.link()));
  if (host.has_watermark_ns()) {
    const int64_t age = status.now_ns() - host.watermark_ns();
    line += status.replay()
                ? ", watermark " + to_text(Instant{host.watermark_ns()})
                : ", watermark " + rounded(std::abs(age)) + (age < 0 ? " ahead of this clock" : " ago");
  }
  if (host.has_offset_least_ns()) {
    line += fmt::format(", clock offset from {} to {}", rounded(host.offset_least_ns()),
                        rounded(host.offset_most_ns()));
  }
  if (host.clock_suspect()) line += ", SKEW EXCEEDED";
  if (host.backlog_bytes() > 0) line += ", " + count_of(host.backlog_bytes(), "byte") + " in the journal";
  return printable(line) + "\n";
}

std::string_view name_of_state(const v1::Status::Chrony& chrony) {
  static constexpr std::array<std::string_view, 5> kNames{"waiting", "synchronised", "unsynchronised",
                                                          "stale", "absent"};
  return v1::Status::Chrony::State_IsValid(chrony.state()) ? kNames[chrony.state()] : "unknown";
}

std::string chrony_line(const v1::Status::Chrony& chrony) {
  return fmt::format("chrony: {}, {}\n", name_of_state(chrony),
                     chrony.state() == v1::Status::Chrony::STATE_SYNCHRONISED
                         ? "error at most " + to_text(Duration{chrony.bound_ns()})
                         : "so events get the declared skew");
}

std::string wait_line(const v1::Status::Wait& wait) {
  std::string line = wait.key().empty() ? "" : "[" + wait.key() + "] ";
  line += "in " + wait.location();
  if (!wait.actions().empty()) line += ", waits for " + absl::StrJoin(wait.actions(), " or ");
  if (wait.has_deadline_ns()) line += ", deadline " + to_text(Instant{wait.deadline_ns()});
  return line;
}

}  // namespace

std::string_view name_of(v1::Status::Host::Link link) {
  static constexpr std::array<std::string_view, 6> kNames{"unused", "self",   "waiting",
                                                          "up",     "silent", "mismatch"};
  return v1::Status::Host::Link_IsValid(link) ? kNames[link] : "unknown";
}

std::string to_json(const v1::Status& status) {
  JsonWriter json;
  json.object([&] {
    json.text("host", status.host());
    json.text("release", status.release());
    json.flag("replay", status.replay());
    json.date("now", status.now_ns());
    json.count("accepted_events", status.accepted_events());
    json.count("refused_events", status.refused_events());
    json.count("last_number", status.last_entry());
    json.objects("properties", status.properties(),
                 [&](const auto& property) { write_property(json, property); });
    json.objects("hosts", status.hosts(), [&](const auto& host) { write_host(json, host); });
    if (status.has_chrony()) {
      json.object("chrony", [&] {
        json.text("state", name_of_state(status.chrony()));
        if (status.chrony().has_bound_ns()) json.nanoseconds("bound", status.chrony().bound_ns());
      });
    }
    if (!status.has_kernel_clock()) return;
    json.object("kernel_clock", [&] {
      json.flag("synchronised", status.kernel_clock().synchronised());
      json.nanoseconds("estimated_error", status.kernel_clock().estimated_error_ns());
      json.nanoseconds("maximum_error", status.kernel_clock().maximum_error_ns());
    });
  });
  return json.str();
}

std::string to_text(const v1::Status::Property& property, bool colour) {
  std::vector<std::string> tally;
  for (int kind = 1; kind < property.verdicts_size(); ++kind) {
    if (property.verdicts(kind) == 0) continue;
    tally.push_back(fmt::format("{} {}", property.verdicts(kind),
                                coloured(static_cast<v1::Verdict::Kind>(kind), colour)));
  }
  std::string text = "property " + printable(property.name()) + ": ";
  text +=
      property.per_key() ? count_of(property.open_keys(), "open key") : coloured(property.verdict(), colour);
  if (!property.finished())
    text += "; " + (tally.empty() ? "no verdict" : absl::StrJoin(tally, ", ")) + " so far";
  text += "\n";

  std::vector<std::string> details;
  if (!property.finished()) {
    details.push_back(fmt::format("{}, held back by {}",
                                  property.has_frontier_ns()
                                      ? "frontier " + to_text(Instant{property.frontier_ns()})
                                      : "no frontier yet",
                                  property.held_back_by()));
  }
  if (property.behind_ns() > 0) {
    details.push_back("BEHIND by " + to_text(Duration{property.behind_ns()}) +
                      ": the daemon has the events, and has not yet judged them");
  }
  if (property.keyless_events() > 0)
    details.push_back(count_of(property.keyless_events(), "event") + " had no key, and went unused");
  if (property.refused_events() > 0)
    details.push_back(count_of(property.refused_events(), "event") + " NOT MONITORED, past max_keys");
  if (property.free_effects() > 0)
    details.push_back(count_of(property.free_effects(), "effect") + " had no cause");
  if (property.contradictions() > 0)
    details.push_back(count_of(property.contradictions(), "event") + " CONTRADICTED the declared clocks");
  for (const v1::Status::Wait& wait : property.waiting()) details.push_back(wait_line(wait));
  for (const std::string& line : details) text += "    " + printable(line) + "\n";
  return text;
}

std::string to_text(const v1::Status& status, bool colour) {
  std::string text = fmt::format("daemon of host {}{}: {} accepted, {} refused\n", printable(status.host()),
                                 status.replay() ? " (replay)" : "",
                                 count_of(status.accepted_events(), "event"), status.refused_events());
  if (status.has_kernel_clock()) {
    const v1::Status::KernelClock& clock = status.kernel_clock();
    text += fmt::format("kernel clock: {}, estimated error {}, maximum error {}\n",
                        clock.synchronised() ? "synchronised" : "not synchronised",
                        to_text(Duration{clock.estimated_error_ns()}),
                        to_text(Duration{clock.maximum_error_ns()}));
  }
  if (status.has_chrony()) text += chrony_line(status.chrony());
  for (const v1::Status::Property& property : status.properties()) text += to_text(property, colour);
  for (const v1::Status::Host& host : status.hosts()) text += host_line(status, host);
  return text;
}

}  // namespace skewmon::internal
