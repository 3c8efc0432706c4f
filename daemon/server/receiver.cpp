#include "server/receiver.h"

#include <spdlog/spdlog.h>

#include "base/text.h"
#include "client/sockets.h"
#include "receiver/answers.h"
#include "spans/export_limits.h"

namespace skewmon::internal {
namespace {

HttpRefusal too_busy() { return {503, "the daemon has more requests than it can hold; try again", true}; }

}  // namespace

void HttpReceiver::configure(const Config& config) {
  if (is_replay_) {
    if (!config.deployments[self_].receiver.address.empty())
      spdlog::warn("with --replay, `otlp` is not listened on");
    return;
  }
  ReceiverAccess access = ReceiverAccess::load(config, self_);
  std::shared_ptr<Rules> rules;
  if (!access.address.empty()) {
    const auto warn = [](const std::string& warning) { spdlog::warn("{}", warning); };
    rules = std::make_shared<Rules>(
        Rules{access.token, std::make_unique<Decoder>(std::make_shared<const Config>(config), self_, warn)});
  }
  const bool moves = access.address != access_.address || access.tls != access_.tls;
  if (moves) listener_.reset();
  {
    const std::lock_guard lock(rules_mutex_);
    rules_.swap(rules);
  }
  try {
    if (moves) listen(access);
  } catch (const std::runtime_error&) {
    rules_.swap(rules);
    listen(access_);
    throw;
  }
  access_ = std::move(access);
}

void HttpReceiver::listen(const ReceiverAccess& access) {
  if (!access.address.empty())
    listener_.emplace(Endpoint::parse(access.address), access.tls, static_cast<Handler&>(*this));
}

std::shared_ptr<HttpReceiver::Rules> HttpReceiver::rules() {
  const std::lock_guard lock(rules_mutex_);
  return rules_;
}

HttpAnswer HttpReceiver::refuse(const RequestHead& head, const HttpRefusal& refusal) {
  if (refusal.loses_events) mailbox_.post_loss();
  log_.tell(head.path, refusal.status, refusal.reason);
  return answer_of(HttpRoute::of(head), refusal);
}

std::optional<HttpAnswer> HttpReceiver::on_head(const RequestHead& head) {
  const std::optional<HttpRefusal> refusal = screen(head, rules()->token);
  return refusal ? std::optional(refuse(head, *refusal)) : std::nullopt;
}

HttpAnswer HttpReceiver::on_overflow(const RequestHead& head, bool is_too_large) {
  return refuse(head, is_too_large ? body_too_large() : too_busy());
}

void HttpReceiver::on_request(const RequestHead& head, std::string body, HttpListener::Respond respond) {
  try {
    const auto answer = [this, respond, head](const DeliveryResult& result) {
      HttpAnswer given = answer_of(HttpRoute::of(head), result);
      if (const std::string reason = first_reason(result); !reason.empty())
        log_.tell(head.path, given.status, reason);
      respond(std::move(given));
    };
    if (!mailbox_.post(
            {rules()->decoder->decode(head, std::move(body), steady_now(), mailbox_.spare_push()), answer}))
      respond(refuse(head, too_busy()));
  } catch (const TooLarge& error) {
    respond(refuse(head, {413, error.what(), true}));
  } catch (const InputError& error) {
    respond(refuse(head, {400, error.what(), true}));
  } catch (const std::exception& error) {
    respond(refuse(head, {503, error.what(), true}));
  }
}

void HttpReceiver::deliver(Node& node, absl::FunctionRef<void()> tick) {
  for (Mailbox::Letter& letter : mailbox_.collect()) {
    tick();
    DeliveryResult result = node.on_delivery(letter.delivery);
    mailbox_.give_back(std::move(letter.delivery.push));
    if (letter.answer) taken_.emplace_back(std::move(letter), std::move(result));
  }
}

void HttpReceiver::answer() {
  for (const auto& [letter, result] : taken_) letter.answer(result);
  taken_.clear();
}

}  // namespace skewmon::internal
