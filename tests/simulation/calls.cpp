#include "simulation/calls.h"

#include <fmt/core.h>

#include <algorithm>

#include "simulation/clock_keys.h"

namespace skewmon::internal {
namespace {

constexpr std::array kActions{"send", "recv", "answer", "done"};
constexpr Duration kLargestLie = 4 * kMillisecond;

}  // namespace

bool Calls::has_action(std::string_view action) {
  return std::find(kActions.begin(), kActions.end(), action) != kActions.end();
}

std::vector<CallEvent> Calls::next(const Hosts& hosts) {
  const HostId client = 2 * random_.below((file_.hosts() + 1) / 2);
  const HostId server = 2 * random_.below(file_.hosts() / 2) + 1;
  const std::array instances{some_instance(), some_instance()};
  // With a key for two calls, a refused event would have the others paired wrongly.
  const uint32_t key = file_.clocks() == Clocks::kLying ? random_.below(6) : ++count_;
  std::vector<CallEvent> events;
  Duration real;
  for (size_t step = 0; step < kActions.size(); ++step) {
    const bool is_served = step == 1 || step == 2;
    const HostId host = is_served ? server : client;
    const uint32_t instance = instances[is_served ? 1 : 0];
    const Duration error = error_of(host, hosts[hosts.host_named(cluster_[host].name)].clock, instance);
    CallEvent& made = events.emplace_back(CallEvent{host, real + error - cluster_[host].clock_offset});
    made.event.set_action(kActions[step]);
    made.event.set_key(fmt::format("c{}", key));
    add_details(host, instance, error, made.event);
    // Jitter must not swap two events of an ordered clock.
    real =
        real + kLargestJitter + Duration{random_.between(1, (random_.percent(30) ? 6 : 1) * kMillisecond.ns)};
  }
  return events;
}

Duration Calls::error_of(HostId host, const ClockModel& clock, uint32_t instance) {
  const int64_t skew = file_.least_skew(host).ns;
  Duration error = cluster_[host].clock_offset;
  if (clock.pool)
    error = offsets_.try_emplace({host, instance}, Duration{random_.between(-skew, skew)}).first->second;
  error = {std::min(error.ns + random_.between(0, clock.tie.jitter.ns), skew)};
  if (file_.clocks() == Clocks::kLying && random_.percent(25))
    error = error + Duration{random_.between(-kLargestLie.ns, kLargestLie.ns)};
  return error;
}

void Calls::add_details(HostId host, uint32_t instance, Duration error, v1::Event& event) {
  if (instance != 0) event.set_instance(fmt::format("i{}", instance));
  if (random_.percent(25)) return;
  const int64_t least = file_.clocks() == Clocks::kLying ? 0 : std::abs(error.ns);
  event.set_skew_ns(random_.between(least, file_.skew(host).ns));
}

}  // namespace skewmon::internal
