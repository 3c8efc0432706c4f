#include "simulation/client.h"

#include "base/version.h"

namespace skewmon::internal {
namespace {

constexpr Duration kRetryEvery = 15 * kMillisecond;

}  // namespace

void SimulatedClient::push(const v1::Event& event, Instant stamp) {
  v1::Request request;
  request.set_version(kProtocolVersion);
  request.set_id(++pushes_);
  v1::Push& body = *request.mutable_push();
  body.set_session("client");
  body.set_number(pushes_);
  body.set_sent_monotonic_ns(cluster_.elapsed().ns);
  *body.add_events() = event;
  unanswered_.push_back({request, stamp});
  transmit(unanswered_.back().request);
}

void SimulatedClient::keep_retrying() {
  for (Unanswered& push : unanswered_) transmit(push.request);
  cluster_.after(kRetryEvery, [this] { keep_retrying(); });
}

void SimulatedClient::transmit(v1::Request& request) {
  request.mutable_push()->set_oldest_unanswered(unanswered_.front().request.id());
  if (!loses(5)) cluster_.request(host_, request, [this](const v1::Reply& reply) { on_reply(reply); });
}

void SimulatedClient::on_reply(const v1::Reply& reply) {
  if (unanswered_.empty() || reply.id() != unanswered_.front().request.id() ||
      reply.push_result().out_of_turn() || loses(10))
    return;
  if (reply.has_error()) throw std::runtime_error(reply.error());
  const v1::Event event = unanswered_.front().request.push().events(0);
  const Instant stamp = unanswered_.front().stamp;
  unanswered_.pop_front();
  const bool is_refused = !reply.push_result().refusals().empty();
  if (!event.action().empty()) {
    const std::optional<Duration> skew =
        event.has_skew_ns() ? std::optional(Duration{event.skew_ns()}) : std::nullopt;
    if (!is_refused) accepted_.push_back({event.action(), event.key(), stamp, event.instance(), skew});
  } else if (is_refused) {
    cluster_.after(kRetryEvery, [this, event, stamp] { push(event, stamp); });
  }
}

}  // namespace skewmon::internal
