#include <skewmon/monitor.h>

#include "cluster/detail_rules.h"
#include "config/config.h"
#include "convert.h"
#include "engine/sweep/monitor.h"
#include "report/messages.h"
#include "time/event_checks.h"

namespace skewmon {
namespace {

internal::Instant checked_instant(Time time) {
  return internal::checked_stamp(time.time_since_epoch().count());
}

}  // namespace

struct Monitor::Impl {
  explicit Impl(const internal::Config& config) : monitor(config.hosts, config.properties) {}

  internal::Monitor monitor;
  internal::Instant origin;
  std::vector<internal::Verdict> found;
  bool told_of_key_limit = false;
  bool told_of_no_key = false;
};

Monitor::Monitor(std::string_view toml, std::optional<Time> origin) {
  const internal::Config config = internal::parse_config(toml, "config");
  const std::optional<internal::Instant> start = origin ? checked_instant(*origin) : config.origin;
  if (!start)
    throw internal::InputError("the monitor needs an origin; pass one, or set `origin` in the file");
  impl_ = std::make_unique<Impl>(config);
  impl_->monitor.start(impl_->origin = *start);
}

Monitor::Monitor(Monitor&&) noexcept = default;
Monitor& Monitor::operator=(Monitor&&) noexcept = default;
Monitor::~Monitor() = default;

void Monitor::event(std::string_view host, std::string_view action, Time stamp, std::string_view key) {
  event(host, action, stamp, key, {});
}

void Monitor::event(std::string_view host, std::string_view action, Time stamp, std::string_view key,
                    const StampDetails& details) {
  const internal::Hosts& hosts = impl_->monitor.hosts();
  const internal::HostId owner = hosts.host_named(host);
  internal::check_key(key);
  internal::StampDetails own{details.instance};
  if (details.skew) own.skew = {details.skew->count()};
  own = internal::DetailRules(hosts[owner], internal::DetailRules::Input::kRecord).accept(own);
  internal::check_after_origin(checked_instant(stamp), own.skew.value_or(hosts[owner].skew), impl_->origin);
  impl_->monitor.observe(hosts.action_named(owner, action), checked_instant(stamp), key, own);
}

void Monitor::heartbeat(std::string_view host, Time stamp) {
  impl_->monitor.heartbeat(impl_->monitor.hosts().host_named(host), checked_instant(stamp));
}

std::vector<Verdict> Monitor::verdicts() {
  impl_->monitor.advance(impl_->found);
  for (const std::unique_ptr<internal::Sweep>& property : impl_->monitor.properties()) {
    if (property->counts().refused_events > 0 && !std::exchange(impl_->told_of_key_limit, true)) {
      throw internal::InputError(key_limit_notice(*property).message());
    }
    if (property->counts().keyless_events > 0 && !std::exchange(impl_->told_of_no_key, true))
      throw internal::InputError(no_key_notice(*property).message());
  }
  std::vector<Verdict> verdicts;
  for (const internal::Verdict& verdict : std::exchange(impl_->found, {})) {
    v1::Verdict message;
    describe_verdict(verdict, message);
    verdicts.push_back(internal::to_public(message));
  }
  return verdicts;
}

std::vector<Notice> Monitor::notices() {
  std::vector<Notice> notices;
  for (const std::unique_ptr<internal::Sweep>& property : impl_->monitor.properties()) {
    for (const internal::Contradiction& contradiction : property->take_contradictions())
      notices.push_back(internal::to_public(contradiction_notice(contradiction)));
  }
  return notices;
}

}  // namespace skewmon
