#include "config/receiver_keys.h"

#include <re2/re2.h>

#include "base/text.h"

namespace skewmon::internal {
namespace {

const std::vector<std::string>& dependent_keys() {
  static const std::vector<std::string> kKeys{"otlp_token_file", "otlp_certificate_file", "otlp_key_file",
                                              "otlp_silence"};
  return kKeys;
}

}  // namespace

std::vector<std::string> with_receiver_keys(std::vector<std::string> others) {
  others.emplace_back("otlp");
  others.insert(others.end(), dependent_keys().begin(), dependent_keys().end());
  return others;
}

ReceiverSettings read_receiver(const TomlTable& host) {
  static const RE2 kAddress(R"((?:(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):)?(\d+))");
  if (!host.has("otlp")) {
    host.forbid(dependent_keys(), "without `otlp`");
    return {};
  }
  const Text address = host.text("otlp");
  if (int port = 0; !RE2::FullMatch(address.value, kAddress, &port) || port < 1 || port > UINT16_MAX)
    address.source.fail(quote(address.value) + R"( is no `otlp`; write it as "4318" or "0.0.0.0:4318")");
  if (host.optional_duration("lateness").value_or(Duration{}) == Duration{}) {
    address.source.fail(
        "a span is sent after it ends, so `otlp` needs a `lateness` that covers the longest span and its "
        "export, such as \"15s\"");
  }
  const auto path = [&](std::string_view key) { return host.optional_text(key).value_or(Text{}).value; };
  ReceiverSettings settings{address.value, path("otlp_token_file"), path("otlp_certificate_file"),
                            path("otlp_key_file"), host.optional_duration("otlp_silence")};
  if (settings.certificate_file.empty() != settings.key_file.empty())
    address.source.fail("TLS needs both `otlp_certificate_file` and `otlp_key_file`; add the other");
  if (settings.silence == Duration{})
    host.source("otlp_silence").fail("`otlp_silence` must be longer than the time between two exports");
  return settings;
}

}  // namespace skewmon::internal
