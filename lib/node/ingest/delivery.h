// The events of one HTTP request, on their way into the node.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cluster/clock_model.h"
#include "skewmon/v1/journal.pb.h"

namespace skewmon::internal {

struct Delivery {
  // Refusals that a receipt spells out.
  static constexpr int kMostListedRefusals = 20;

  // Where an event of the push came from.
  struct Origin {
    uint32_t item = 0;        // a line, span or log record, from 1
    bool is_refused = false;  // the receipt counts the item already, for a flaw in another of its events
    Strand strand = kNoStrand;
  };
  struct Service {
    std::string name;
    bool gave_events = false;
  };
  // Stamps between which events were lost on the way. With none, they may be anywhere above the watermark.
  struct Loss {
    std::optional<std::pair<Instant, Instant>> stamps;
  };

  v1::Push push;                // its sent_monotonic_ns is when the request arrived
  std::vector<Origin> origins;  // by event
  std::vector<Service> services;
  std::optional<Loss> loss;
  // With the request's id, if a repeat of it is to be dropped, and the items that were refused on the way.
  v1::StoredReceipt receipt;
};

struct DeliveryResult {
  enum class Fate : uint8_t {
    kTaken,     // now or before
    kConflict,  // its id was that of another body
    kBlocked,   // nothing was taken, for now
  };

  Fate fate = Fate::kTaken;
  v1::StoredReceipt receipt;
  std::string why_blocked;
};

inline void note_refusal(v1::StoredReceipt& receipt, uint32_t item, const std::string& reason) {
  receipt.set_refused_items(receipt.refused_items() + 1);
  if (receipt.refusals_size() == Delivery::kMostListedRefusals) return;
  v1::StoredReceipt::Refusal& refusal = *receipt.add_refusals();
  refusal.set_item(item);
  refusal.set_reason(reason);
}

}  // namespace skewmon::internal
