#include "fuzz/span_targets.h"

#include <google/protobuf/stubs/logging.h>

#include "receiver/answers.h"
#include "receiver/decoder.h"
#include "spans/starter_file.h"
#include "support/checked_spans.h"
#include "support/virtual_cluster.h"

namespace skewmon::internal {
namespace {

const std::shared_ptr<const Config>& span_fuzz_config() {
  static const auto kConfig = std::make_shared<const Config>(parse_config(R"([[host]]
name = "api"
skew = "1ms"
pool = true
drift = "1%"
actions = ["request", "reply"]
otlp = "4318"
otlp_silence = "2ms"
lateness = "1s"
[[host]]
name = "worker"
skew = "1ms"
actions = ["note"]
[[span]]
kind = "client"
start = "request"
end = "reply"
key = "span_id"
[[span]]
where = { a.b = 1 }
events = { e = "note" }
key = "k"
[[rule]]
match = '^(?P<action>\w+) (?P<key>.*)'
[[property]]
name = "p"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "5ms"
max_states = 64
)",
                                                                          "f.toml"));
  return kConfig;
}

// A starter file must be valid whatever the spans are named.
void fuzz_survey(std::string_view bytes) {
  SpanSurvey survey;
  std::string text;
  try {
    LineReader lines = LineReader::of_text("export", std::string(bytes));
    survey.read(lines);
    survey.finish();
    const std::vector<Call> calls = survey.calls();
    text = starter_file(survey, calls.empty() ? "" : calls[0].caller.name, {});
  } catch (const InputError&) {
    return;
  }
  parse_config(text, "starter.toml");
}

}  // namespace

void fuzz_export(std::string_view bytes) {
  fuzz_survey(bytes);
  try {
    const CheckedSpans checked(*span_fuzz_config(), {std::string(bytes)});
  } catch (const InputError&) {
    return;
  }
}

void fuzz_request(std::string_view bytes) {
  if (bytes.empty()) return;
  const google::protobuf::LogSilencer silencer;
  const auto choice = static_cast<unsigned char>(bytes[0]);
  const RequestHead head{
      .method = "POST",
      .path = std::array{"/v1/traces", "/v1/logs", "/v1/events", "/v1/events"}[choice & 3U],
      .content_type = (choice & 4U) != 0 ? "application/x-protobuf" : "application/json",
      .content_encoding = (choice & 8U) != 0 ? "gzip" : "",
      .idempotency_key = "k"};
  Delivery delivery;
  try {
    delivery = Decoder(span_fuzz_config(), 0, [](const std::string&) {
               }).decode(head, std::string(bytes.substr(1)), {});
  } catch (const InputError& error) {
    answer_of(HttpRoute::of(head), HttpRefusal{400, error.what()});
    return;
  }
  VirtualCluster cluster(*span_fuzz_config(), false);
  for (int start = 0; start < 2; ++start) {
    cluster.start(0);
    cluster.with_node(0, [&](Node& node) { answer_of(HttpRoute::of(head), node.on_delivery(delivery)); });
    cluster.run_for(2 * kSecond);
    cluster.crash(0);
  }
}

}  // namespace skewmon::internal
