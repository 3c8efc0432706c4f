#include "engine/sweep/monitor.h"

namespace skewmon::internal {

Monitor::Monitor(std::shared_ptr<const Hosts> hosts, const std::vector<PropertyPtr>& properties)
    : hosts_(std::move(hosts)), progress_(hosts_->size()), listeners_(hosts_->action_count()) {
  for (const PropertyPtr& property : properties) {
    properties_.push_back(std::make_unique<Sweep>(property));
    for (Letter letter = 0; letter < property->letters().size(); ++letter) {
      listeners_[property->letters()[letter].action].emplace_back(properties_.back().get(), letter);
    }
  }
}

void Monitor::start(Instant origin) {
  for (const std::unique_ptr<Sweep>& monitor : properties_) monitor->start(origin, Beginning::kClean);
}

void Monitor::promise(HostId host, Instant watermark) {
  if (progress_[host].watermark() < watermark) heartbeat(host, watermark);
}

bool Monitor::advance(std::vector<Verdict>& verdicts, size_t most) {
  bool done = true;
  for (const std::unique_ptr<Sweep>& monitor : properties_) {
    const std::vector<HostId>& listened = monitor->property().listened();
    for (size_t input = 0; input < listened.size(); ++input) {
      if (const std::optional<Instant> mark = progress_[listened[input]].watermark())
        monitor->promise(input, *mark);
    }
    done &= monitor->advance(verdicts, verdicts.size() + most);
  }
  return done;
}

}  // namespace skewmon::internal
