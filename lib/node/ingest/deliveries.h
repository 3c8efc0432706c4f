// Takes each HTTP request whole and once, or not at all.
#pragma once

#include "node/ingest/intake.h"
#include "node/ingest/receipts.h"

namespace skewmon::internal {

class Deliveries {
 public:
  // Both must outlive this.
  Deliveries(Journal& journal, Intake& intake) : receipts_(journal), intake_(intake) {}

  // `blocked` is the reason to take nothing, or empty.
  DeliveryResult take(const Delivery& delivery, const std::string& blocked);

 private:
  Receipts receipts_;
  Intake& intake_;
};

}  // namespace skewmon::internal
