// Round trips between simulated hosts. Their real dates come first, and then stamps that keep to the file or
// do not.
#pragma once

#include "simulation/cluster_file.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {

// No event of a call is stamped longer after its start.
inline constexpr Duration kLongestCall = 30 * kMillisecond;

struct CallEvent {
  HostId host = 0;
  Duration stamped_after;  // the start of its call, by the member's clock
  v1::Event event;         // without a stamp
};

class Calls {
 public:
  // The references must outlive this.
  Calls(const ClusterFile& file, VirtualCluster& cluster, Random& random)
      : file_(file), cluster_(cluster), random_(random) {}

  static bool has_action(std::string_view action);
  std::vector<CallEvent> next(const Hosts& hosts);
  // Gives an instance and a skew, which only some hosts read, to an event that is stamped `error` off.
  void add_details(HostId host, uint32_t instance, Duration error, v1::Event& event);
  // 0 is for none.
  uint32_t some_instance() { return random_.below(4); }

 private:
  Duration error_of(HostId host, const ClockModel& clock, uint32_t instance);

  const ClusterFile& file_;
  VirtualCluster& cluster_;
  Random& random_;
  uint32_t count_ = 0;
  std::map<std::pair<HostId, uint32_t>, Duration> offsets_;  // by pool and instance
};

}  // namespace skewmon::internal
