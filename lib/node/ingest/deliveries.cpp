#include "node/ingest/deliveries.h"

namespace skewmon::internal {
namespace {

// An event with no stamp happens now.
Delivery::Loss loss_of_all(const Delivery& delivery, Instant now) {
  if (delivery.loss && !delivery.loss->stamps) return {};
  auto [from, to] = delivery.loss ? *delivery.loss->stamps : std::pair(kLastInstant, kFirstInstant);
  for (const v1::Event& event : delivery.push.events()) {
    const Instant stamp = event.has_stamp_ns() ? Instant{event.stamp_ns()} : now;
    from = std::min(from, stamp);
    to = std::max(to, stamp);
  }
  return {std::pair(from, to)};
}

}  // namespace

DeliveryResult Deliveries::take(const Delivery& delivery, const std::string& blocked) {
  using Fate = DeliveryResult::Fate;
  intake_.hear(delivery);
  const std::string& id = delivery.receipt.id();
  if (std::optional<v1::StoredReceipt> earlier = id.empty() ? std::nullopt : receipts_.find(id))
    return {earlier->digest() == delivery.receipt.digest() ? Fate::kTaken : Fate::kConflict,
            std::move(*earlier)};
  if (!blocked.empty() && !delivery.push.events().empty()) {
    // The sender may give up, and the watermark will not wait for it.
    intake_.admit(loss_of_all(delivery, intake_.clock()));
    return {Fate::kBlocked, {}, blocked};
  }
  if (delivery.loss) intake_.admit(*delivery.loss);
  const PushOutcome outcome = intake_.take(delivery);
  DeliveryResult result{Fate::kTaken, delivery.receipt};
  result.receipt.set_accepted_events(outcome.accepted);
  uint32_t last_item = 0;
  for (const v1::PushResult::Refusal& refusal : outcome.result.refusals()) {
    const Delivery::Origin& origin = delivery.origins[refusal.event()];
    if (std::exchange(last_item, origin.item) != origin.item && !origin.is_refused)
      note_refusal(result.receipt, origin.item, refusal.reason());
  }
  if (!id.empty() && !delivery.push.events().empty()) receipts_.add(result.receipt);
  return result;
}

}  // namespace skewmon::internal
