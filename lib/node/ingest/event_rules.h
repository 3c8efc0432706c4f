// What a pushed event must obey, however it is dated. Each check throws InputError.
#pragma once

#include "base/error.h"
#include "cluster/detail_rules.h"
#include "skewmon/v1/client.pb.h"
#include "time/event_checks.h"

namespace skewmon::internal {

class EventRules {
 public:
  EventRules(std::shared_ptr<const Hosts> hosts, HostId self, std::optional<Instant> origin)
      : hosts_(std::move(hosts)), self_(self), skew_(host().skew), origin_(origin) {}

  [[nodiscard]] const Host& host() const { return (*hosts_)[self_]; }

  static void check_fields(const v1::Event& event) {
    if (event.action().empty() && !event.key().empty()) throw InputError("the event has a key but no action");
    if (event.has_stamp_ns()) checked_stamp(event.stamp_ns());
    if (!event.key().empty()) check_key(event.key());
  }
  // Among this host's actions.
  [[nodiscard]] uint32_t action_of(const v1::Event& event) {
    if (event.action() != last_action_) {
      last_action_id_ = hosts_->action_named(self_, event.action()) - hosts_->first_action(self_);
      last_action_ = event.action();
    }
    return last_action_id_;
  }
  void check_date(Instant stamp) const { check_after_origin(stamp, skew_, origin_); }
  // Of an event that has passed check_date(). `delay` is how much later than it happened the daemon dated it.
  [[nodiscard]] StampDetails details_of(const v1::Event& event, Instant stamp, DetailRules::Input input,
                                        Duration delay = {}) const {
    if (event.instance().empty() && !event.has_skew_ns() && !event.has_unreadable()) return {};
    return read_details(event, stamp, {host(), input}, delay);
  }

 private:
  [[nodiscard]] StampDetails read_details(const v1::Event& event, Instant stamp, const DetailRules& rules,
                                          Duration delay) const;

  std::shared_ptr<const Hosts> hosts_;
  HostId self_;
  Duration skew_;
  std::optional<Instant> origin_;
  std::string last_action_;
  uint32_t last_action_id_ = 0;
};

}  // namespace skewmon::internal
