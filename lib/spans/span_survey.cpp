#include "spans/span_survey.h"

#include <algorithm>

#include "spans/export_time.h"

namespace skewmon::internal {
namespace {

std::optional<Instant> instant_of(uint64_t ns) { return ns == 0 ? std::nullopt : export_time(ns); }

}  // namespace

std::optional<std::string> SpanSurvey::read(LineReader& input) {
  const auto spans = [this](const otlp::ResourceSpans& resource, size_t /*line*/) { add(resource); };
  const auto logs = [](const otlp::ResourceLogs& /*resource*/, size_t /*line*/) {};
  return reader_.read(input, {spans, logs});
}

void SpanSurvey::finish() {
  const otlp::Traces gathered = reader_.take_zipkin_spans();
  for (const otlp::ResourceSpans& resource : gathered.resources()) add(resource);
}

void SpanSurvey::add(const otlp::ResourceSpans& resource) {
  const Emitter emitter = Emitter::of(resource.resource());
  for (const otlp::ResourceSpans::Scope& scope : resource.scopes()) {
    for (const otlp::Span& span : scope.spans()) {
      auto& [operation, facts] =
          *operations_.try_emplace({emitter.service, span.name(), kind_of(span)}).first;
      const Half half{&operation, instant_of(span.start_ns()), instant_of(span.end_ns())};
      ++facts.spans;
      if (!emitter.instance.empty()) facts.instances.insert(emitter.instance);
      if (half.start && half.end >= half.start)
        facts.longest = std::max(facts.longest, std::optional(*half.end - *half.start));
      if (operation.kind == kClientSpan || operation.kind == kProducerSpan)
        callers_.emplace(std::string(unpadded_trace_id(span)) + span.span_id(), half);
      if (operation.kind == kServerSpan || operation.kind == kConsumerSpan)
        callees_.emplace_back(std::string(unpadded_trace_id(span)) + span.parent_id(), half);
    }
  }
}

std::vector<Call> SpanSurvey::calls() const {
  std::map<std::pair<Operation, Operation>, Call> found;
  for (const auto& [id, callee] : callees_) {
    const auto parent = callers_.find(id);
    if (parent == callers_.end()) continue;
    const Half& caller = parent->second;
    Call& call =
        found.try_emplace({*caller.operation, *callee.operation}, Call{*caller.operation, *callee.operation})
            .first->second;
    ++call.count;
    // A server may outlast a client that gave up, so only its start proves anything.
    if (caller.start && callee.start)
      call.proven_offset = std::max(call.proven_offset, *caller.start - *callee.start);
  }
  std::vector<Call> calls;
  calls.reserve(found.size());
  for (auto& [ends, call] : found) calls.push_back(std::move(call));
  std::stable_sort(calls.begin(), calls.end(),
                   [](const Call& a, const Call& b) { return a.count > b.count; });
  return calls;
}

}  // namespace skewmon::internal
