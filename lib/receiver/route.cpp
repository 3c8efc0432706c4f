#include "receiver/route.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include "base/text.h"
#include "spans/export_limits.h"

namespace skewmon::internal {
namespace {

constexpr size_t kLongestIdempotencyKey = 256;

// Without its parameters.
std::string word_of(std::string_view header) {
  return absl::AsciiStrToLower(as_absl(trimmed(header.substr(0, header.find(';')))));
}

// Its time depends on the offered token's length alone.
bool bears_token(std::string_view authorization, std::string_view token) {
  constexpr std::string_view kScheme = "bearer ";
  if (!absl::StartsWithIgnoreCase(as_absl(authorization), as_absl(kScheme))) return false;
  const std::string_view offered = trimmed(authorization.substr(kScheme.size()));
  size_t difference = offered.size() ^ token.size();
  for (size_t at = 0; at < offered.size(); ++at)
    difference |= static_cast<unsigned char>(offered[at] ^ token[at % token.size()]);
  return difference == 0;
}

}  // namespace

HttpRoute HttpRoute::of(const RequestHead& head) {
  HttpRoute route;
  if (head.path == "/v1/traces") route.signal = Signal::kTraces;
  if (head.path == "/v1/logs") route.signal = Signal::kLogs;
  if (head.path == "/v1/events") route.signal = Signal::kEvents;
  route.is_protobuf =
      route.signal != Signal::kEvents && word_of(head.content_type) == "application/x-protobuf";
  route.is_compressed = word_of(head.content_encoding) == "gzip";
  return route;
}

HttpRefusal body_too_large() {
  return {413, fmt::format("the body is larger than {} bytes; send smaller batches", kLargestBody), true};
}

std::optional<HttpRefusal> screen(const RequestHead& head, const std::string& token) {
  // Any page that is open on this machine can post to loopback, but the browser then says where it is from.
  if (!head.origin.empty())
    return HttpRefusal{403, "requests from web pages are not taken; send them through a Collector"};
  if (!token.empty() && !bears_token(head.authorization, token))
    return HttpRefusal{401, "the token is missing or wrong; send the header `Authorization: Bearer TOKEN`"};
  const HttpRoute route = HttpRoute::of(head);
  if (route.signal == HttpRoute::Signal::kNone)
    return HttpRefusal{404,
                       "unknown path " + quote(head.path) + "; post to /v1/traces, /v1/logs or /v1/events"};
  if (head.method != "POST") return HttpRefusal{405, "use POST"};
  if (route.signal != HttpRoute::Signal::kEvents && !route.is_protobuf &&
      word_of(head.content_type) != "application/json") {
    return HttpRefusal{415,
                       "unknown Content-Type " + quote(head.content_type) +
                           "; send application/x-protobuf or application/json",
                       true};
  }
  if (!route.is_compressed && !head.content_encoding.empty() && word_of(head.content_encoding) != "identity")
    return HttpRefusal{
        415, "unknown Content-Encoding " + quote(head.content_encoding) + "; send gzip, or none", true};
  if (head.idempotency_key.size() > kLongestIdempotencyKey)
    return HttpRefusal{400, fmt::format("an Idempotency-Key has at most {} bytes", kLongestIdempotencyKey),
                       true};
  if (uint64_t length = 0; absl::SimpleAtoi(head.content_length, &length) && length > kLargestBody)
    return body_too_large();
  return std::nullopt;
}

}  // namespace skewmon::internal
