// The receiver's answers, in the form that each route's clients read.
#pragma once

#include "node/ingest/delivery.h"
#include "receiver/route.h"

namespace skewmon::internal {

HttpAnswer answer_of(const HttpRoute& route, const HttpRefusal& refusal);
HttpAnswer answer_of(const HttpRoute& route, const DeliveryResult& result);
// Why it was not all taken. Empty if it was.
std::string first_reason(const DeliveryResult& result);

}  // namespace skewmon::internal
