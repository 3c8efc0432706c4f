// Two daemons on a simulated clock.
#pragma once

#include <absl/strings/str_replace.h>
#include <gmock/gmock.h>

#include "base/version.h"
#include "report/messages.h"
#include "support/checked.h"
#include "support/refusal.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {

inline constexpr HostId kApi = 0;
inline constexpr HostId kWorker = 1;
inline constexpr const char* kLocalProperty = R"([[property]]
name = "local"
pattern = "absence"
trigger = "request"
forbidden = "cancel"
within = "1s"
)";

inline constexpr const char* kPrecedence = R"([[property]]
name = "asked"
per_key = true
pattern = "precedence"
trigger = "request"
response = "reply"
within = "10s"
)";

inline Config live_config(const std::string& more = {}, const char* from = "", const char* to = "") {
  const std::string text = kTwoHosts + std::string(kResponse) + "per_key = true\n" + more;
  return parse_config(absl::StrReplaceAll(text, {{"origin = 0", ""}, {from, to}}), "f.toml");
}

class Daemons : public testing::Test {
 protected:
  void begin(const Config& config) {
    cluster_ = std::make_unique<VirtualCluster>(config, false);
    cluster().start_all();
    pass(kSecond);
  }
  VirtualCluster& cluster() { return *cluster_; }
  void pass(Duration duration) { cluster().run_for(duration); }
  void set_link(bool is_up) {
    cluster().set_network([is_up](HostId, HostId) { return std::vector(is_up ? 1 : 0, 100 * kMicrosecond); });
  }
  void restart(HostId host, Duration down) {
    cluster().crash(host);
    pass(down);
    cluster().start(host);
  }
  void reload(HostId host, const Config& config) {
    cluster().with_node(host, [&](Node& node) {
      node.check_reload(config);
      node.reload(config);
    });
  }

  // Returns the reason for a refusal, or "accepted".
  std::string emit(HostId host, const char* action, const std::string& key, Duration age = {},
                   std::optional<Instant> stamp = {}, int copies = 1) {
    v1::Request request;
    request.set_version(kProtocolVersion);
    request.mutable_push()->set_sent_monotonic_ns((cluster().elapsed() - age).ns);
    for (int copy = 0; copy < copies; ++copy) {
      v1::Event& event = *request.mutable_push()->add_events();
      event.set_action(action);
      event.set_key(key);
      if (stamp) event.set_stamp_ns(stamp->ns);
    }
    std::string outcome = "no reply";
    cluster().request(host, request, [&](const v1::Reply& reply) {
      outcome =
          reply.push_result().refusals().empty() ? "accepted" : reply.push_result().refusals(0).reason();
    });
    pass(kMillisecond);
    return outcome;
  }

  // Each `false`, as its key or property, then "kind:host" for each caveat.
  std::vector<std::string> alarms(HostId host) {
    std::vector<std::string> lines;
    for (const v1::Entry& entry : cluster().entries(host)) {
      if (entry.verdict().kind() != v1::Verdict::KIND_FALSE) continue;
      std::string& line = lines.emplace_back(entry.verdict().key().empty() ? entry.verdict().property()
                                                                           : entry.verdict().key());
      for (const v1::Caveat& caveat : entry.verdict().caveats())
        line += " " + caveat.kind() + ":" + caveat.host();
    }
    return lines;
  }
  std::vector<std::string> notices(HostId host) {
    std::vector<std::string> lines;
    for (const v1::Entry& entry : cluster().entries(host)) {
      if (entry.has_notice())
        lines.push_back(entry.notice().kind() + ":" + entry.notice().host() + entry.notice().property());
    }
    return lines;
  }
  v1::Status status(HostId host) { return cluster()[host].node->status(); }

 private:
  std::unique_ptr<VirtualCluster> cluster_;
};

}  // namespace skewmon::internal
