// Spans for tests, written out in each format by code that shares nothing with the readers.
#pragma once

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <string>
#include <vector>

namespace skewmon::internal {

struct TestSpan {
  std::string service;
  std::string name;
  std::string kind;  // in lower case
  uint64_t id = 1;
  uint64_t parent = 0;
  int64_t start_us = 0;
  int64_t end_us = 0;
  std::string machine;
  std::vector<std::pair<std::string, std::string>> attributes;
  bool has_failed = false;
  std::vector<std::pair<std::string, int64_t>> events;
};

inline constexpr const char* kTestTraceId = "0af7651916cd43dd8448eb211c80319c";

template <typename Items, typename Write>
std::string joined(const Items& items, Write write) {
  return absl::StrJoin(items, ",", [&](std::string* out, const auto& item) { *out += write(item); });
}

inline std::string as_otlp(const std::vector<TestSpan>& spans) {
  const auto attribute = [](const std::pair<std::string, std::string>& pair) {
    return fmt::format(R"({{"key":"{}","value":{{"stringValue":"{}"}}}})", pair.first, pair.second);
  };
  const auto event = [](const auto& pair) {
    return fmt::format(R"({{"name":"{}","timeUnixNano":{}}})", pair.first, 1000 * pair.second);
  };
  const auto resource = [&](const TestSpan& span) {
    const std::vector<std::string> kinds{"", "internal", "server", "client", "producer", "consumer"};
    return fmt::format(
        R"({{"resource":{{"attributes":[{},{}]}},"scopeSpans":[{{"spans":[{{"traceId":"{}","spanId":"{:016X}",)"
        R"("parentSpanId":"{:016x}","name":"{}","kind":{},"startTimeUnixNano":"{}","endTimeUnixNano":"{}",)"
        R"("attributes":[{}],"events":[{}],"status":{{"code":{}}}}}]}}]}})",
        attribute({"service.name", span.service}), attribute({"k8s.pod.ip", span.machine}), kTestTraceId,
        span.id, span.parent, span.name, std::find(kinds.begin(), kinds.end(), span.kind) - kinds.begin(),
        1000 * span.start_us, 1000 * span.end_us, joined(span.attributes, attribute),
        joined(span.events, event), span.has_failed ? 2 : 0);
  };
  return R"({"resourceSpans":[)" + joined(spans, resource) + "]}";
}

inline std::string as_jaeger(const std::vector<TestSpan>& spans) {
  const auto tag = [](const std::pair<std::string, std::string>& pair) {
    return fmt::format(R"({{"key":"{}","type":"string","value":"{}"}})", pair.first, pair.second);
  };
  const auto log = [&](const auto& pair) {
    return fmt::format(R"({{"timestamp":{},"fields":[{}]}})", pair.second, tag({"event", pair.first}));
  };
  const auto trace = [&](TestSpan span) {
    span.attributes.emplace_back("span.kind", span.kind);
    return fmt::format(
        R"({{"traceID":"{0}","spans":[{{"traceID":"{0}","spanID":"{1:x}","operationName":"{2}","references":[)"
        R"({{"refType":"CHILD_OF","traceID":"{0}","spanID":"{3:x}"}}],"startTime":{4},"duration":{5},"tags":[{6},)"
        R"({{"key":"error","type":"bool","value":{7}}}],"logs":[{8}],"processID":"p1","warnings":null}}],)"
        R"("processes":{{"p1":{{"serviceName":"{9}","tags":[{10}]}}}}}})",
        kTestTraceId + 1, span.id, span.name, span.parent, span.start_us, span.end_us - span.start_us,
        joined(span.attributes, tag), span.has_failed, joined(span.events, log), span.service,
        tag({"ip", span.machine}));
  };
  return R"({"data":[)" + joined(spans, trace) + R"(],"total":0,"errors":null})";
}

inline std::string as_zipkin(const std::vector<TestSpan>& spans) {
  const auto tag = [](const auto& pair) { return fmt::format(R"("{}":"{}")", pair.first, pair.second); };
  const auto annotation = [](const auto& pair) {
    return fmt::format(R"({{"timestamp":{},"value":"{}"}})", pair.second, pair.first);
  };
  const auto record = [&](TestSpan span) {
    if (span.has_failed) span.attributes.emplace_back("error", "");
    for (char& letter : span.kind) letter = static_cast<char>(letter - 'a' + 'A');
    return fmt::format(
        R"({{"traceId":"{}","id":"{:016x}","parentId":"{:016x}","name":"{}","kind":"{}","timestamp":{},"duration":{},)"
        R"("localEndpoint":{{"serviceName":"{}","ipv4":"{}"}},"tags":{{{}}},"annotations":[{}]}})",
        kTestTraceId, span.id, span.parent, span.name, span.kind, span.start_us, span.end_us - span.start_us,
        span.service, span.machine, joined(span.attributes, tag), joined(span.events, annotation));
  };
  return "[" + joined(spans, record) + "]";
}

// The client's span of `id`, and the server's, whose clock is `offset_us` ahead.
inline std::vector<TestSpan> test_call(uint64_t id, int64_t sent_us, int64_t transit_us, int64_t offset_us) {
  const int64_t received = sent_us + transit_us + offset_us;
  return {{"shop", "reserve", "client", id, 0, sent_us, sent_us + transit_us + 9'500, "10.0.0.1"},
          {"stock", "reserve", "server", id + 0x1000000, id, received, received + 9'000, "10.0.0.2"}};
}

}  // namespace skewmon::internal
