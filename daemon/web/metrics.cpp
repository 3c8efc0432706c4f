#include "web/metrics.h"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <algorithm>

#include "report/messages.h"

namespace skewmon::internal {
namespace {

using Labels = std::vector<prometheus::ClientMetric::Label>;

double seconds(int64_t ns) { return static_cast<double>(ns) / 1e9; }

class Families {
 public:
  // A name that ends in _total is a counter.
  template <typename Number>
  void add(const std::string& name, const char* help, const Labels& labels, Number value) {
    const std::string full_name = "skewmon_" + name;
    auto family = std::find_if(families_.begin(), families_.end(),
                               [&](const auto& known) { return known.name == full_name; });
    if (family == families_.end()) {
      const auto type =
          name.ends_with("_total") ? prometheus::MetricType::Counter : prometheus::MetricType::Gauge;
      family = families_.insert(family, {full_name, help, type, {}});
    }
    prometheus::ClientMetric& metric = family->metric.emplace_back();
    metric.label = labels;
    metric.counter.value = metric.gauge.value = static_cast<double>(value);
  }

  [[nodiscard]] std::string text() const {
    const prometheus::TextSerializer serializer;
    return static_cast<const prometheus::Serializer&>(serializer).Serialize(families_);
  }

 private:
  std::vector<prometheus::MetricFamily> families_;
};

void add_property(Families& out, const v1::Status::Property& property) {
  const Labels labels{{"property", property.name()}};
  for (int kind = 1; kind < property.verdicts_size(); ++kind) {
    out.add("verdicts_total", "Verdicts given.",
            {labels[0], {"verdict", std::string(name_of(static_cast<v1::Verdict::Kind>(kind)))}},
            property.verdicts(kind));
  }
  out.add("property_events_total", "Events that the property has judged.", labels, property.events());
  out.add("unmonitored_events_total", "Events that the property passed over.",
          {labels[0], {"reason", "max_keys"}}, property.refused_events());
  out.add("unmonitored_events_total", "", {labels[0], {"reason", "no_key"}}, property.keyless_events());
  out.add("free_effects_total", "Effects that had no cause to pair with.", labels, property.free_effects());
  out.add("contradictions_total", "Events that no timing under the declared clocks fitted.", labels,
          property.contradictions());
  out.add("open_keys", "Keys that hold a run.", labels, property.open_keys());
  out.add("states", "States held, over all runs.", labels, property.states());
  out.add("queued_events", "Events in memory that wait for the frontier.", labels, property.queued_events());
  out.add("property_behind_seconds", "Time that all its hosts have vouched for, and that is not yet judged.",
          labels, seconds(property.behind_ns()));
}

void add_host(Families& out, const v1::Status& status, const v1::Status::Host& host) {
  if (host.link() == v1::Status::Host::LINK_UNUSED) return;
  const Labels labels{{"host", host.name()}};
  out.add("host_up", "Whether the host is heard from, and agrees with this daemon's file.", labels,
          host.link() == v1::Status::Host::LINK_UP || host.link() == v1::Status::Host::LINK_SELF);
  if (host.has_watermark_ns() && !status.replay()) {
    out.add("frontier_lag_seconds", "How far behind this clock the host holds the frontier.", labels,
            seconds(status.now_ns() - host.watermark_ns() + host.skew_ns()));
  }
  out.add("backlog_bytes", "The host's events in this daemon's journal.", labels, host.backlog_bytes());
  out.add("skew_seconds", "The host's declared skew.", labels, seconds(host.skew_ns()));
  out.add("clock_suspect", "Whether the host's clock has just been caught outside its skew.", labels,
          host.clock_suspect());
  if (!host.has_offset_least_ns()) return;
  out.add("clock_offset_seconds", "Bounds on the host's clock minus this one, from the last round trip.",
          {labels[0], {"bound", "least"}}, seconds(host.offset_least_ns()));
  out.add("clock_offset_seconds", "", {labels[0], {"bound", "most"}}, seconds(host.offset_most_ns()));
}

void add_chrony(Families& out, const v1::Status::Chrony& chrony) {
  out.add("chrony_synchronised", "Whether events get their skew from chrony.", {},
          chrony.state() == v1::Status::Chrony::STATE_SYNCHRONISED);
  if (chrony.has_bound_ns())
    out.add("chrony_bound_seconds", "chrony's bound on this clock's error.", {}, seconds(chrony.bound_ns()));
}

}  // namespace

std::string to_metrics(const v1::Status& status) {
  Families out;
  out.add("build_info", "The daemon's host and release.",
          {{"host", status.host()}, {"release", status.release()}}, 1);
  out.add("events_total", "Events accepted from this host's clients.", {}, status.accepted_events());
  out.add("refused_events_total", "Events refused to this host's clients.", {}, status.refused_events());
  out.add("backlog_limit_bytes", "The backlog at which events are refused.", {}, status.max_backlog_bytes());
  if (status.has_chrony()) add_chrony(out, status.chrony());
  for (const v1::Status::Property& property : status.properties()) add_property(out, property);
  for (const v1::Status::Host& host : status.hosts()) add_host(out, status, host);
  return out.text();
}

}  // namespace skewmon::internal
