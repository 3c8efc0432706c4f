#include "simulation/oracle.h"

#include <fmt/core.h>

#include "cluster/detail_rules.h"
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

// Each ends as a daemon starts again. A daemon that replays has none.
std::vector<Interval> checked_outages(const HostRecord& record) {
  std::vector<Interval> outages;
  const auto stored = load_stored<v1::StoredGaps>(*record.journal, "gaps/" + record.name);
  for (const v1::Gap& gap : stored.gaps()) {
    if (gap.cause() != v1::Gap::CAUSE_DOWN) continue;
    const Interval outage{{gap.from_ns()}, {gap.to_ns()}};
    const auto ends_it = [&](const DaemonStart& start) {
      return start.date <= outage.latest && outage.latest <= start.date + kMillisecond;
    };
    if (std::none_of(record.starts.begin(), record.starts.end(), ends_it))
      throw std::runtime_error(fmt::format("{} was not down until {}", record.name, outage.latest.ns));
    outages.push_back(outage);
  }
  return outages;
}

std::optional<Instant> checked_join(const HostRecord& record, const std::string& property) {
  // Clocks are off, and a watermark may be reserved ahead.
  constexpr Duration kMostAhead = 16 * kMillisecond;
  const auto start = std::find_if(record.starts.begin(), record.starts.end(),
                                  [](const DaemonStart& s) { return s.has_replica; });
  std::optional<Instant> joined;
  const CheckpointStore store(*record.journal, property);
  for (const stored::Checkpoint::Input& input : store.header().inputs()) {
    if (!input.has_joined_ns()) continue;
    joined = {input.joined_ns()};
    if (input.host() != ClusterFile::kReplica || start == record.starts.end() ||
        joined > start->date + kMostAhead)
      throw std::runtime_error(
          fmt::format("at {}, {} joined {} at {}", record.name, input.host(), property, joined->ns));
  }
  return joined;
}

}  // namespace

void add_line(const v1::Verdict& verdict, VerdictLines& lines) {
  const bool is_loosened = std::any_of(verdict.caveats().begin(), verdict.caveats().end(),
                                       [](const v1::Caveat& caveat) { return caveat.kind() == "clock"; });
  lines[verdict.property() + " " + verdict.key()].push_back(
      fmt::format("{} {} {}{}", name_of(verdict.kind()), verdict.at_ns(), verdict.explanation().events_size(),
                  is_loosened ? " clock" : ""));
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
    outages_.emplace(record.name, checked_outages(record));
    std::stable_sort(record.events.begin(), record.events.end(),
                     [](const AcceptedEvent& a, const AcceptedEvent& b) { return a.stamp < b.stamp; });
    HostRecord& place = records_[record.name];
    place = std::move(record);
  }
}

void Oracle::feed(const HostRecord& record, Monitor& monitor) const {
  const Hosts& hosts = *config_.hosts;
  const HostId host = hosts.host_named(record.name);
  Sweep& sweep = *monitor.properties().front();
  const std::vector<HostId>& listened = sweep.property().listened();
  const auto input = std::find(listened.begin(), listened.end(), host);
  if (input == listened.end()) return;
  const DetailRules rules(hosts[host], DetailRules::Input::kRecord);
  const std::vector<Interval>& outages = outages_.at(record.name);
  auto outage = outages.begin();
  for (const AcceptedEvent& event : record.events) {
    for (; outage != outages.end() && outage->earliest < event.stamp; ++outage)
      sweep.note_break(input - listened.begin(), *outage);
    monitor.observe(hosts.action_named(host, event.action), event.stamp, event.key,
                    {rules.reads_instance() ? event.instance : std::string_view(),
                     rules.reads_skew() ? event.skew : std::nullopt});
  }
  monitor.promise(host, through_ + kSecond);
}

Oracle::Judgement Oracle::judge(const PropertyPtr& property, std::optional<Instant> joined,
                                Share share) const {
  Monitor monitor(config_.hosts, {property});
  Sweep& sweep = *monitor.properties().front();
  sweep.state().shares = KeyShares(share);
  for (size_t input = 0; input < sweep.inputs().size(); ++input) {
    sweep.input(input).skews = skews_.at(sweep.host_of(input));
    if (sweep.host_of(input) == ClusterFile::kReplica) sweep.input(input).joined = joined;
  }
  monitor.start(*config_.origin);
  for (const auto& [name, record] : records_) feed(record, monitor);
  Judgement judgement;
  monitor.advance(judgement.verdicts);
  judgement.contradictions = sweep.counts().contradictions;
  return judgement;
}

const Oracle::Judgement& Oracle::judgement(const std::string& host, const PropertyPtr& property,
                                           Share share) {
  const std::optional<Instant> joined = checked_join(records_.at(host), property->name());
  const Question question{property->name(), joined, share.index, share.count};
  if (!judged_.contains(question)) judged_[question] = judge(property, joined, share);
  return judged_[question];
}

VerdictLines Oracle::verdicts_of(const std::string& host) {
  VerdictLines lines;
  for (const PropertyPtr& property : config_.properties) {
    const Share share = share_of(property->spec(), config_.hosts->host_named(host));
    for (const Verdict& verdict : judgement(host, property, {}).verdicts) {
      if (verdict.at >= through_ || !share.has(verdict.key)) continue;
      v1::Verdict message;
      describe_verdict(verdict, message);
      add_line(message, lines);
    }
  }
  return lines;
}

uint64_t Oracle::contradictions_of(const std::string& host, const std::string& name) {
  const PropertyPtr& property = *std::find_if(config_.properties.begin(), config_.properties.end(),
                                              [&](const PropertyPtr& p) { return p->name() == name; });
  if (judgement(host, property, {}).contradictions == 0) return 0;
  return judgement(host, property, share_of(property->spec(), config_.hosts->host_named(host)))
      .contradictions;
}

}  // namespace skewmon::internal
