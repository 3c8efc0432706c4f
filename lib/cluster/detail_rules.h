// Which details of a stamp a host asks for, and what they must obey. Every way into the monitor goes by
// these.
#pragma once

#include "cluster/hosts.h"

namespace skewmon::internal {

class DetailRules {
 public:
  // A live daemon asks chrony itself. A record can only tell what chrony said.
  enum class Input : uint8_t { kLive, kRecord };

  // `host` must outlive this.
  DetailRules(const Host& host, Input input) : host_(host), input_(input) {}

  [[nodiscard]] bool reads_instance() const { return host_.clock.pool; }
  [[nodiscard]] bool reads_skew() const {
    return input_ == Input::kLive ? host_.clock.skew_from == SkewSource::kEvents
                                  : host_.clock.has_own_skews();
  }
  // Those of `given` that the host asks for. Throws InputError for a flaw in them, and never for one in the
  // rest.
  [[nodiscard]] StampDetails accept(const StampDetails& given) const;

 private:
  const Host& host_;
  Input input_;
};

}  // namespace skewmon::internal
