// The daemon's door for OTLP and for events over HTTP. Bodies are read and matched on the listener's thread.
// The daemon's own takes their events, and answers once those are journalled.
#pragma once

#include "node/node.h"
#include "receiver/decoder.h"
#include "server/mailbox.h"
#include "server/receiver_access.h"
#include "server/refusal_log.h"

namespace skewmon::internal {

class HttpReceiver final : private HttpListener::Handler {
 public:
  // A replay takes its events in order, so it does not listen.
  HttpReceiver(const Config& config, HostId self, bool replay) : self_(self), is_replay_(replay) {
    configure(config);
  }

  // Starts, stops or moves the listener as the file asks, and reads its secrets again. It throws as
  // HttpListener does, and then goes on as before.
  void configure(const Config& config);

  [[nodiscard]] int fd() const { return mailbox_.fd(); }
  // `tick` gives the node a new reading of the clocks, which must follow a request's arrival.
  void deliver(Node& node, absl::FunctionRef<void()> tick);
  // Only after Node::step(), which journals what these answers promise.
  void answer();

 private:
  struct Rules {
    std::string token;
    std::unique_ptr<Decoder> decoder;  // for the listener's thread alone
  };

  void listen(const ReceiverAccess& access);
  std::shared_ptr<Rules> rules();
  HttpAnswer refuse(const RequestHead& head, const HttpRefusal& refusal);

  std::optional<HttpAnswer> on_head(const RequestHead& head) override;
  HttpAnswer on_overflow(const RequestHead& head, bool is_too_large) override;
  void on_request(const RequestHead& head, std::string body, HttpListener::Respond respond) override;

  HostId self_;
  bool is_replay_;
  ReceiverAccess access_;
  std::mutex rules_mutex_;
  std::shared_ptr<Rules> rules_;
  Mailbox mailbox_;
  std::vector<std::pair<Mailbox::Letter, DeliveryResult>> taken_;
  RefusalLog log_;
  std::optional<HttpListener> listener_;  // last, so that its thread ends first
};

}  // namespace skewmon::internal
