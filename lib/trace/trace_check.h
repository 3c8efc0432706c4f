// Runs the monitor over recorded traces.
//
// Equal stamps in two parts of a host's record have no order. Strands say so to the monitor, but slow it
// down, and most records have no such tie. So the first pass goes without them, and judges up to the first
// tie that a property could see. Only then is there a second, with strands on the hosts that need them.
#pragma once

#include "trace/check_pass.h"
#include "trace/trace_reader.h"

namespace skewmon::internal {

class TraceCheck {
 public:
  using Report = CheckPass::Report;

  // `config` must outlive the check.
  TraceCheck(const Config& config, CheckOptions options, Report report)
      : config_(config), options_(options), report_(std::move(report)) {}

  // Reports each verdict once, and calls `progress` now and then. Throws InputError.
  void run(const RecordSources& files, const std::function<void()>& progress = {});

  // These are of the latest pass, once run() has begun.
  [[nodiscard]] const Monitor& monitor() const { return pass_->monitor(); }
  [[nodiscard]] uint64_t events() const { return pass_->events(); }
  [[nodiscard]] const CheckPass& pass() const { return *pass_; }

  // Whose record has parts with equal stamps, which were tried in either order.
  [[nodiscard]] const std::set<HostId>& tied_hosts() const { return tied_hosts_; }

 private:
  const Config& config_;
  CheckOptions options_;
  Report report_;
  std::unique_ptr<CheckPass> pass_;
  std::set<HostId> tied_hosts_;
};

}  // namespace skewmon::internal
