// What the monitor of `check` makes of the accepted events, when it has them all at once.
//
// Three things are the daemons' to choose, within bounds: the stamp at which a host's skew changes, the date
// at which a replica joins a property, and the ends of an outage, across which drift does not hold. The
// oracle reads them from the journals, and checks the bounds.
#pragma once

#include "engine/sweep/monitor.h"
#include "simulation/client.h"

namespace skewmon::internal {

struct DaemonStart {
  Instant date;
  Duration skew;
  uint64_t events_before = 0;  // that its host had accepted
  bool has_replica = false;
};

struct HostRecord {
  std::string name;
  Journal* journal = nullptr;
  std::vector<DaemonStart> starts;
  std::vector<AcceptedEvent> events;
};

// Verdicts in order, by property and key.
using VerdictLines = std::map<std::string, std::vector<std::string>>;

void add_line(const v1::Verdict& verdict, VerdictLines& lines);
// Empty when there is none.
std::string first_difference(VerdictLines expected, VerdictLines actual);

// Throws std::runtime_error for a choice that is out of bounds.
class Oracle {
 public:
  // `config` is the last file, and has the hosts of all the records.
  Oracle(Config config, std::vector<HostRecord> records, Instant through);

  // Those of one daemon that are dated before `through`.
  VerdictLines verdicts_of(const std::string& host);
  uint64_t contradictions_of(const std::string& host, const std::string& name);  // of a property

 private:
  struct Judgement {
    std::vector<Verdict> verdicts;
    uint64_t contradictions = 0;
  };
  // A property, the date at which the replica joined it, and the index and count of a share.
  using Question = std::tuple<std::string, std::optional<Instant>, uint32_t, uint32_t>;

  const Judgement& judgement(const std::string& host, const PropertyPtr& property, Share share);
  [[nodiscard]] Judgement judge(const PropertyPtr& property, std::optional<Instant> joined,
                                Share share) const;
  void feed(const HostRecord& record, Monitor& monitor) const;

  Config config_;
  Instant through_;
  std::map<std::string, HostRecord> records_;  // by host, as are the next two
  std::map<std::string, SkewHistory> skews_;
  std::map<std::string, std::vector<Interval>> outages_;
  std::map<Question, Judgement> judged_;
};

}  // namespace skewmon::internal
