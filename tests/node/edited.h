// A cluster under --replay, so that dates are exact, whose file a test edits. Dates are in milliseconds.
#pragma once

#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/version.h"
#include "report/messages.h"
#include "support/checked.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {

using Lines = std::vector<std::string>;

enum class By : uint8_t { kStop, kCrash, kReload };

inline std::string way_name(const testing::TestParamInfo<By>& info) {
  return std::array{"Stop", "Crash", "Reload"}[static_cast<size_t>(info.param)];
}

inline std::string host_text(const char* name, const char* actions = "", const char* skew = "1ms") {
  return fmt::format("[[host]]\nname = \"{}\"\nskew = \"{}\"\nactions = [{}]\n", name, skew, actions);
}

// More keys of the property may follow.
inline std::string keyed_response() { return kTwoHosts + std::string(kResponse) + "per_key = true\n"; }

inline std::string replaced(const std::string& text, const char* from, const char* to) {
  EXPECT_THAT(text, testing::HasSubstr(from));
  return absl::StrReplaceAll(text, {{from, to}});
}

class Edited : public testing::Test {
 protected:
  void begin(const std::string& text) { edit(text, By::kStop); }

  // Of every daemon at once. Hosts that are new to the file start, and those that it has lost stay down.
  void edit(const std::string& text, By by) {
    load(text);
    for (const auto& [name, member] : members_) apply(name, by);
    pass();
  }
  void load(const std::string& text) {
    config_ = parse_config(text, "f.toml");
    config_.daemon.max_backlog = max_backlog_;
    for (HostId host = 0; host < config_.hosts->size(); ++host) {
      const std::string& name = (*config_.hosts)[host].name;
      if (!members_.contains(name)) members_[name] = cluster_.add(name, config_);
    }
  }
  // Gives one daemon the file that was last loaded.
  void apply(const std::string& name, By by) {
    const HostId host = members_.at(name);
    cluster_[host].config = config_;
    if (by == By::kReload) {
      return cluster_.with_node(host, [&](Node& node) {
        node.check_reload(config_);
        node.reload(config_);
      });
    }
    by == By::kStop ? cluster_.stop(host) : cluster_.crash(host);
    if (config_.hosts->find_host(name)) cluster_.start(host);
  }
  void set_max_backlog(uint64_t bytes) { max_backlog_ = bytes; }

  VirtualCluster& cluster() { return cluster_; }
  VirtualCluster::Member& member(const std::string& name) { return cluster_[members_.at(name)]; }
  void pass(Duration duration = 600 * kMillisecond) { cluster_.run_for(duration); }
  void set_link(bool is_up) {
    cluster_.set_network([is_up](HostId, HostId) { return std::vector(is_up ? 1 : 0, 100 * kMicrosecond); });
  }

  // Lets no time pass. An empty action makes a heartbeat.
  void push(const std::string& host, const char* action, const Lines& keys, Duration stamp) {
    v1::Request request;
    request.set_version(kProtocolVersion);
    for (const std::string& key : keys) {
      v1::Event& event = *request.mutable_push()->add_events();
      event.set_action(action);
      event.set_key(key);
      event.set_stamp_ns(stamp.ns);
    }
    cluster_.request(members_.at(host), request, [](const v1::Reply& reply) {
      EXPECT_EQ(reply.error(), "");
      for (const auto& refusal : reply.push_result().refusals()) ADD_FAILURE() << refusal.reason();
    });
  }
  void emit(const std::string& host, const char* action, const std::string& key, int64_t stamp) {
    push(host, action, {key}, stamp * kMillisecond);
    pass(kMillisecond);
  }
  // On every host that is up.
  void close_through(int64_t stamp) {
    for (const auto& [name, host] : members_) push(name, "", {""}, stamp * kMillisecond);
    pass();
  }

  // "k false@41 absent:worker"
  Lines verdicts(const std::string& host) {
    Lines lines;
    for (const v1::Entry& entry : cluster_.entries(members_.at(host))) {
      if (!entry.has_verdict()) continue;
      const v1::Verdict& verdict = entry.verdict();
      std::string& line = lines.emplace_back(
          fmt::format("{} {}@{}", verdict.key().empty() ? verdict.property() : verdict.key(),
                      name_of(verdict.kind()), verdict.at_ns() / kMillisecond.ns));
      for (const v1::Caveat& caveat : verdict.caveats()) line += " " + caveat.kind() + ":" + caveat.host();
    }
    return lines;
  }
  // The definitive ones.
  Lines outcomes(const std::string& host) {
    Lines lines = verdicts(host);
    std::erase_if(lines,
                  [](const std::string& line) { return line.find(" possibly_") != std::string::npos; });
    return lines;
  }
  // The kinds of the notices about properties.
  Lines property_notices(const std::string& host) {
    Lines kinds;
    for (const v1::Entry& entry : cluster_.entries(members_.at(host))) {
      if (!entry.notice().property().empty()) kinds.push_back(entry.notice().kind());
    }
    return kinds;
  }
  v1::Status status(const std::string& host) { return member(host).node->status(); }
  stored::Checkpoint header(const std::string& host) {
    return CheckpointStore(*member(host).journal, "p").header();
  }

  // At api and at worker, with no notice about the property.
  void expect_outcomes(const Lines& expected) {
    for (const char* host : {"api", "worker"}) {
      EXPECT_EQ(outcomes(host), expected) << host;
      EXPECT_EQ(property_notices(host), Lines{}) << host;
    }
  }

 private:
  VirtualCluster cluster_{true, 0};
  std::map<std::string, HostId> members_;
  Config config_;
  uint64_t max_backlog_ = DaemonSettings{}.max_backlog;
};

class EditedInAnyWay : public Edited, public testing::WithParamInterface<By> {};
class EditedByRestart : public Edited, public testing::WithParamInterface<By> {};

}  // namespace skewmon::internal
