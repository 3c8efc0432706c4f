#include "node/ingest/push_outcome.h"

#include "base/text.h"

namespace skewmon::internal {
namespace {

constexpr size_t kLongestReason = 400;
// A push's reasons are journalled, so past this many the rest get a short one.
constexpr int kMostFullReasons = 32;

}  // namespace

void PushOutcome::refuse(int index, std::string_view reason) {
  v1::PushResult::Refusal& refusal = *result.add_refusals();
  refusal.set_event(static_cast<uint32_t>(index));
  refusal.set_reason(
      printable(reason.substr(0, result.refusals_size() > kMostFullReasons ? 40 : kLongestReason)));
}

}  // namespace skewmon::internal
