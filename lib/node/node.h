// A whole daemon but for its sockets and clocks, so that a seeded simulation can drive a cluster of them.
//
// Hand it what has arrived, then call step(). Nothing that it has returned since the last step() may leave
// the process until step() has returned: that is when it is in the journal.
#pragma once

#include "node/ingest/chrony_status.h"
#include "node/ingest/deliveries.h"
#include "node/ingest/sessions.h"
#include "node/peers/clock_check.h"
#include "node/peers/silence_watch.h"
#include "node/peers/suppliers.h"

namespace skewmon::internal {

struct NodeOptions {
  bool replay = false;
  uint64_t seed = 0;  // must differ from run to run
  std::string boot;   // differs after the machine has restarted
  std::function<void(const v1::Notice&)> echo;
};

struct NodeOutput {
  std::vector<Outgoing> demands;   // for our connections to peers
  std::vector<Outgoing> supplies;  // for their connections to us
};

// Every method may throw StorageError, after which the node must not be used.
class Node {
 public:
  // Throws InputError when the journal is another host's or another mode's.
  Node(Config config, HostId self, Journal& journal, NodeOptions options, Now now);

  // Call with each new reading of the clocks, before the methods below.
  void set_time(Now now);

  // A status is left empty, for the caller to fill in from status() after the step.
  v1::Reply on_request(const v1::Request& request);
  DeliveryResult on_delivery(const Delivery& delivery) {
    return deliveries_.take(delivery, backlog_refusal());
  }
  // From a peer's connection to us. Returns the peer; or nothing, and then sets `answer` to send back.
  std::optional<HostId> on_demands(const v1::PeerMessage& message, v1::PeerMessage& answer);
  // From our connection to `peer`.
  void on_supplies(HostId peer, v1::PeerMessage& message);
  // Only while wants_chrony().
  void on_chrony(const ChronyReport& report);
  void on_stranger(const std::string& peer, const std::string& message) { envelope_.reject(peer, message); }

  // A subscriber may be waiting for the date `until`.
  NodeOutput step(std::optional<Instant> until = {});
  // Call once the replies of a step have gone out, since a wait for the disk is otherwise unseen.
  void end_step(Now now);
  // On the steady clock, when step() is next due.
  [[nodiscard]] Duration next_step() const { return next_step_; }

  // These two are safe to send at once when step() was the last call to change anything.
  v1::WatchReply watch(const v1::WatchRequest& request);
  v1::Status status();

  // Throws InputError when the new file needs a restart.
  void check_reload(const Config& config) const;
  // Needs a file that check_reload() accepts.
  void reload(Config config);
  void notice(const std::string& kind, const std::string& message) {
    verdicts_.notice(kind, name(), message);
  }
  // Makes the next start quick, and known to follow a clean stop.
  void stop();

  [[nodiscard]] const Config& config() const { return config_; }
  [[nodiscard]] const std::string& name() const { return (*config_.hosts)[self_].name; }
  // The peers to connect to.
  [[nodiscard]] std::vector<HostId> suppliers() const { return suppliers_.peers(); }
  [[nodiscard]] bool wants_chrony() const {
    return !options_.replay && (*config_.hosts)[self_].clock.skew_from == SkewSource::kChrony;
  }
  [[nodiscard]] uint64_t last_entry() const { return verdicts_.last(); }

 private:
  static Streams open_streams(Journal& journal, VerdictLog& verdicts, const Config& config, HostId self,
                              const NodeOptions& options, Now now);
  void store_identity(const std::string& running_in_boot);
  void follow_config();
  [[nodiscard]] std::optional<Instant> live_clock() const;
  [[nodiscard]] v1::Description description() const;
  [[nodiscard]] std::string backlog_refusal();
  [[nodiscard]] bool has_room(HostId host) const;
  // Returns true when a checkpoint has become due.
  bool ask_for_checkpoints(bool is_heartbeat);
  void trim_streams();
  [[nodiscard]] bool is_crowded() const;
  void commit();

  Config config_;
  HostId self_;
  Journal& journal_;
  NodeOptions options_;
  Now now_;
  VerdictLog verdicts_;
  Streams streams_;
  Intake intake_;
  Sessions sessions_;
  Deliveries deliveries_;
  Judge judge_;
  Envelope envelope_;
  Consumers consumers_;
  Suppliers suppliers_;
  ClockCheck clocks_;
  SilenceWatch silence_;
  ChronyStatus chrony_;

  Duration next_heartbeat_;  // steady, as is the next
  Duration next_step_;
  std::vector<std::optional<Instant>> wanted_;  // watermarks, by host
  std::vector<uint64_t> trimmed_rows_;          // by host
  bool is_trimming_ = false;
  bool backlog_is_full_ = false;
  bool has_taken_push_ = false;  // since the last end_step()
};

}  // namespace skewmon::internal
