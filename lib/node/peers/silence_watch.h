// Says when a host that this daemon depends on has gone quiet, and when it is back.
#pragma once

#include <map>

#include "node/store/stream.h"
#include "time/now.h"

namespace skewmon::internal {

class SilenceWatch {
 public:
  struct Need {
    Duration allowed;        // how long the host may be quiet
    bool is_direct = false;  // relays carry no verdicts, so for those they do not count
  };

  SilenceWatch(const Streams& streams, VerdictLog& verdicts, std::shared_ptr<const Hosts> hosts)
      : streams_(streams), verdicts_(verdicts), hosts_(std::move(hosts)) {}

  void watch(const std::map<HostId, Need>& needs, Now now);
  void note_life(HostId host, Now now);
  // Its stream has moved on, perhaps through a relay.
  void note_progress(HostId host, Now now);
  // This daemon was away itself, so others get their time afresh.
  void excuse_all(Now now);
  void check(Now now);

  [[nodiscard]] v1::Status::Host::Link link(HostId host) const;

 private:
  struct Watched {
    Need need;
    Duration last_life;       // steady
    bool is_relayed = false;  // since then
    v1::Status::Host::Link link = v1::Status::Host::LINK_WAITING;
  };

  const Streams& streams_;
  VerdictLog& verdicts_;
  std::shared_ptr<const Hosts> hosts_;
  std::map<HostId, Watched> watched_;
};

}  // namespace skewmon::internal
