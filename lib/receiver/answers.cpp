#include "receiver/answers.h"

#include <fmt/core.h>

#include "report/json_writer.h"
#include "skewmon/otlp/otlp.pb.h"

namespace skewmon::internal {
namespace {

template <typename Members>
HttpAnswer json_answer(unsigned status, Members members) {
  JsonWriter json;
  json.object([&] { members(json); });
  return {status, "application/json", json.str() + "\n"};
}

HttpAnswer protobuf_answer(unsigned status, const google::protobuf::MessageLite& message) {
  return {status, "application/x-protobuf", message.SerializeAsString()};
}

HttpAnswer events_answer(const v1::StoredReceipt& receipt) {
  std::vector refusals(receipt.refusals().begin(), receipt.refusals().end());
  std::sort(refusals.begin(), refusals.end(),
            [](const auto& a, const auto& b) { return a.item() < b.item(); });
  return json_answer(receipt.refused_items() == 0 ? 200 : 422, [&](JsonWriter& json) {
    json.count("accepted_events", receipt.accepted_events());
    json.count("refused_events", receipt.refused_items());
    if (refusals.empty()) return;
    json.objects("refusals", refusals, [&](const v1::StoredReceipt::Refusal& refusal) {
      json.count("line", refusal.item());
      json.text("refused", refusal.reason());
    });
  });
}

HttpAnswer export_answer(const HttpRoute& route, const v1::StoredReceipt& receipt) {
  const std::string message = receipt.refusals().empty() ? "" : "skewmon: " + receipt.refusals(0).reason();
  if (route.is_protobuf) {
    otlp::Response response;
    if (!message.empty()) {
      response.mutable_partial_success()->set_rejected(static_cast<int64_t>(receipt.refused_items()));
      response.mutable_partial_success()->set_message(message);
    }
    return protobuf_answer(200, response);
  }
  return json_answer(200, [&](JsonWriter& json) {
    if (message.empty()) return;
    json.object("partialSuccess", [&] {
      json.text(route.signal == HttpRoute::Signal::kTraces ? "rejectedSpans" : "rejectedLogRecords",
                std::to_string(receipt.refused_items()));
      json.text("errorMessage", message);
    });
  });
}

}  // namespace

HttpAnswer answer_of(const HttpRoute& route, const HttpRefusal& refusal) {
  otlp::Failure failure;
  failure.set_message(printable(refusal.reason));
  HttpAnswer answer =
      route.is_protobuf
          ? protobuf_answer(refusal.status, failure)
          : json_answer(refusal.status, [&](JsonWriter& json) { json.text("message", failure.message()); });
  if (refusal.status == 401) answer.headers.emplace_back("WWW-Authenticate", "Bearer");
  if (refusal.status == 405) answer.headers.emplace_back("Allow", "POST");
  if (refusal.status == 503) answer.headers.emplace_back("Retry-After", "1");
  return answer;
}

std::string first_reason(const DeliveryResult& result) {
  if (result.fate == DeliveryResult::Fate::kBlocked) return result.why_blocked;
  if (result.fate == DeliveryResult::Fate::kConflict)
    return "this Idempotency-Key came with another body before; use a new key for each";
  return result.receipt.refusals().empty() ? "" : result.receipt.refusals(0).reason();
}

HttpAnswer answer_of(const HttpRoute& route, const DeliveryResult& result) {
  if (result.fate != DeliveryResult::Fate::kTaken)
    return answer_of(route, HttpRefusal{result.fate == DeliveryResult::Fate::kBlocked ? 503U : 409U,
                                        first_reason(result)});
  return route.signal == HttpRoute::Signal::kEvents ? events_answer(result.receipt)
                                                    : export_answer(route, result.receipt);
}

}  // namespace skewmon::internal
