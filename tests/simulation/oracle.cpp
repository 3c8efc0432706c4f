#include "simulation/oracle.h"

#include <fmt/core.h>

#include "engine/sweep/monitor.h"
#include "report/messages.h"
#include "simulation/cluster_file.h"
#include "stored/skews.h"

namespace skewmon::internal {
namespace {

// An event has the skew of the daemon that accepted it, unless an earlier daemon had accepted one stamped as
// late.
SkewHistory checked_skews(const HostRecord& record) {
  SkewHistory skews =
      decode(load_stored<v1::StoredStream>(*record.journal, "stream/" + record.name).skews()).value();
  std::vector<Instant> highest(record.starts.size(), kFirstInstant);  // by start, of the stamps so far
  size_t start = 0;
  for (size_t index = 0; index < record.events.size(); ++index) {
    while (start + 1 < record.starts.size() && record.starts[start + 1].events_before <= index) ++start;
    const Instant stamp = record.events[index].stamp;
    highest[start] = std::max(highest[start], stamp);
    const auto first =
        std::find_if(highest.begin(), highest.end(), [&](Instant most) { return most >= stamp; });
    if (const Duration due = record.starts[first - highest.begin()].skew; skews.skew_of(stamp) != due) {
      throw std::runtime_error(fmt::format("the event of {} stamped {} has a skew of {}ns and not {}ns",
                                           record.name, stamp.ns, skews.skew_of(stamp).ns, due.ns));
    }
  }
  return skews;
}

}  // namespace

void add_line(const v1::Verdict& verdict, VerdictLines& lines) {
  lines[verdict.property() + " " + verdict.key()].push_back(
      fmt::format("{} {} {}", name_of(verdict.kind()), verdict.at_ns(), verdict.explanation().events_size()));
}

std::string first_difference(VerdictLines expected, VerdictLines actual) {
  for (const auto& [property, lines] : actual) expected.try_emplace(property);
  for (auto& [property, wanted] : expected) {
    std::vector<std::string>& shown = actual[property];
    for (std::vector<std::string>* lines : {&wanted, &shown}) lines->emplace_back("no more");
    const auto [from_check, from_daemon] =
        std::mismatch(wanted.begin(), wanted.end(), shown.begin(), shown.end());
    if (from_check != wanted.end())
      return fmt::format("{} has ({}) where check has ({})", property, *from_daemon, *from_check);
  }
  return {};
}

Oracle::Oracle(Config config, std::vector<HostRecord> records, Instant through)
    : config_(std::move(config)), through_(through) {
  for (HostRecord& record : records) {
    skews_.emplace(record.name, checked_skews(record));
    std::stable_sort(record.events.begin(), record.events.end(),
                     [](const AcceptedEvent& a, const AcceptedEvent& b) { return a.stamp < b.stamp; });
    HostRecord& place = records_[record.name];
    place = std::move(record);
  }
}

Oracle::Joins Oracle::joins_at(const HostRecord& record) const {
  // Clocks are off, and a watermark may be reserved ahead.
  constexpr Duration kMostAhead = 16 * kMillisecond;
  const auto start = std::find_if(record.starts.begin(), record.starts.end(),
                                  [](const DaemonStart& s) { return s.has_replica; });
  Joins joins;
  for (const PropertyPtr& property : config_.properties) {
    const CheckpointStore store(*record.journal, property->name());
    for (const stored::Checkpoint::Input& input : store.header().inputs()) {
      if (!input.has_joined_ns()) continue;
      const Instant joined{input.joined_ns()};
      if (input.host() != ClusterFile::kReplica || start == record.starts.end() ||
          joined > start->date + kMostAhead)
        throw std::runtime_error(
            fmt::format("at {}, {} joined {} at {}", record.name, input.host(), property->name(), joined.ns));
      joins[property->name()] = joined;
    }
  }
  return joins;
}

std::vector<Verdict> Oracle::judge(const Joins& joins) const {
  const Hosts& hosts = *config_.hosts;
  Monitor monitor(config_.hosts, config_.properties);
  for (const std::unique_ptr<Sweep>& sweep : monitor.properties()) {
    const auto join = joins.find(sweep->property().name());
    for (size_t input = 0; input < sweep->inputs().size(); ++input) {
      sweep->input(input).skews = skews_.at(sweep->host_of(input));
      if (join != joins.end() && sweep->host_of(input) == ClusterFile::kReplica)
        sweep->input(input).joined = join->second;
    }
  }
  monitor.start(*config_.origin);
  for (const auto& [name, record] : records_) {
    const HostId host = hosts.host_named(name);
    for (const AcceptedEvent& event : record.events)
      monitor.observe(hosts.action_named(host, event.action), event.stamp, event.key);
    monitor.promise(host, through_ + kSecond);
  }
  std::vector<Verdict> verdicts;
  monitor.advance(verdicts);
  return verdicts;
}

VerdictLines Oracle::verdicts_of(const std::string& host) {
  const Joins joins = joins_at(records_.at(host));
  if (!judged_.contains(joins)) judged_[joins] = judge(joins);
  VerdictLines lines;
  for (const Verdict& verdict : judged_[joins]) {
    if (verdict.at >= through_ ||
        !share_of(verdict.property->spec(), config_.hosts->host_named(host)).has(verdict.key))
      continue;
    v1::Verdict message;
    describe_verdict(verdict, message);
    add_line(message, lines);
  }
  return lines;
}

}  // namespace skewmon::internal
