// What the monitor of `check` makes of the accepted events, when it has them all at once.
//
// Two things are the daemons' to choose, within bounds: the stamp at which a host's skew changes, and the
// date at which a replica joins a property. The oracle reads them from the journals, and checks the bounds.
#pragma once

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

 private:
  using Joins = std::map<std::string, Instant>;  // of the replica, by property

  [[nodiscard]] Joins joins_at(const HostRecord& record) const;
  [[nodiscard]] std::vector<Verdict> judge(const Joins& joins) const;

  Config config_;
  Instant through_;
  std::map<std::string, HostRecord> records_;  // by host, as is the next
  std::map<std::string, SkewHistory> skews_;
  std::map<Joins, std::vector<Verdict>> judged_;
};

}  // namespace skewmon::internal
