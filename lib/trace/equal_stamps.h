// Looks at the events of one host that share a stamp, where only the lines give them an order. That order is
// unknown between two parts of the record, and suspect where an effect stands above its cause.
#pragma once

#include <map>
#include <set>

#include "analysis/property.h"
#include "trace/record_source.h"

namespace skewmon::internal {

class EqualStamps {
 public:
  EqualStamps(const Hosts& hosts, const std::vector<PropertyPtr>& properties, bool has_several_sources);

  // Each host's records come in order. What it finds at a stamp, it finds no later than at the record that
  // closes that stamp.
  void note(const Record& record, const RecordSource& source) {
    Group& group = groups_[record.host];
    if (!group.looks_for_ties && !group.looks_for_early_effects) return;
    const bool is_heartbeat = record.action == Record::kHeartbeat;
    if (record.stamp != group.stamp || (is_heartbeat && !record.leaves_stamp_open)) {
      if (group.events.size() > 1) examine(record.host);
      group.events.clear();
      group.stamp = record.stamp;
    }
    if (!is_heartbeat && !listeners_[record.action].empty()) add(group, record, source);
  }
  void finish();

  // Hosts without strands, two of whose parts have events at one stamp whose order a property could see.
  [[nodiscard]] const std::set<HostId>& tied_hosts() const { return tied_hosts_; }
  // By the place of a property: the first effect that stands above its cause, as a warning.
  [[nodiscard]] const std::map<size_t, std::string>& early_effects() const { return early_effects_; }

 private:
  // Keys and instances are hashes: a collision only costs needless care.
  struct Event {
    size_t key = 0;
    size_t instance = 0;
    ActionId action = 0;
    std::optional<Duration> skew;
    std::pair<uint32_t, Strand> part;
    const RecordSource* source = nullptr;
    size_t line = 0;
  };
  struct Group {
    bool looks_for_ties = false;
    bool looks_for_early_effects = false;
    bool is_pool = false;
    Instant stamp;
    std::vector<Event> events;
  };
  struct Listener {
    size_t property = 0;
    bool is_per_key = false;
    const LetterInfo* letter = nullptr;
  };

  static void add(Group& group, const Record& record, const RecordSource& source);
  void examine(HostId host);
  [[nodiscard]] bool has_tie(const std::vector<Event>& events) const;
  void find_early_effects(const std::vector<Event>& events);

  std::vector<Group> groups_;                     // by host
  std::vector<std::vector<Listener>> listeners_;  // by action
  std::set<HostId> tied_hosts_;
  std::map<size_t, std::string> early_effects_;
};

}  // namespace skewmon::internal
