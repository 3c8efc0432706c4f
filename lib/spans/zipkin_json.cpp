#include "spans/zipkin_json.h"

#include <xxhash.h>

#include "base/error.h"
#include "spans/span_tags.h"

namespace skewmon::internal {
namespace {

void read_annotation(const JsonMember& json, otlp::Span::Event& out) {
  if (json.find("endpoint")) throw InputError("this is version 1 of Zipkin's format; export from /api/v2");
  if (const auto time = json.find("timestamp")) out.set_time_ns(time->microseconds_as_ns());
  if (const auto value = json.find("value")) out.mutable_name()->assign(value->text());
}

}  // namespace

size_t ZipkinRecords::endpoint_of(const JsonMember& json) {
  std::string service;
  std::string address;
  if (const auto endpoint = json.find("localEndpoint")) {
    if (const auto name = endpoint->find("serviceName")) service = name->text();
    for (const char* family : {"ipv6", "ipv4"}) {
      if (const auto found = endpoint->find(family)) address = found->text();
    }
  }
  const auto [known, is_new] = endpoints_.try_emplace({service, address}, endpoints_.size());
  if (!is_new) return known->second;
  otlp::ResourceSpans& resource = *traces_.add_resources();
  resource.add_scopes();
  add_attribute(*resource.mutable_resource()->mutable_attributes(), "service.name", service);
  add_attribute(*resource.mutable_resource()->mutable_attributes(), "ip", address);
  return known->second;
}

void ZipkinRecords::add(const JsonMember& json) {
  Part part{{}, endpoint_of(json)};
  otlp::Span& span = part.span;
  json.for_each_member([&](const JsonMember& member) {
    if (member.name == "traceId") span.set_trace_id(member.hex_id());
    if (member.name == "id") span.set_span_id(member.hex_id());
    if (member.name == "parentId") span.set_parent_id(member.hex_id());
    if (member.name == "name") span.mutable_name()->assign(member.text());
    if (member.name == "kind") span.set_kind(position_of_word(member.text(), span_kinds()));
    if (member.name == "timestamp") span.set_start_ns(member.microseconds_as_ns());
    if (member.name == "duration") part.duration_ns = member.microseconds_as_ns();
    if (member.name == "shared") part.is_shared = member.flag();
    if (member.name == "binaryAnnotations")
      throw InputError("this is version 1 of Zipkin's format; export from /api/v2");
    if (member.name == "annotations")
      member.for_each_item([&](const JsonMember& item) { read_annotation(item, *span.add_events()); });
    if (member.name != "tags") return;
    member.for_each_member([&](const JsonMember& tag) {
      otlp::Attribute& attribute = *span.add_attributes();
      attribute.mutable_name()->assign(tag.name);
      tag.copy_scalar(*attribute.mutable_value());
    });
  });
  const std::string ids = std::string(unpadded_trace_id(span)) + span.span_id();
  const XXH128_hash_t hash = XXH3_128bits(ids.data(), ids.size());
  entries_.push_back({{hash.high64, hash.low64}, &parts_.emplace_back(std::move(part))});
}

// A record adds to one of its endpoint that it does not contradict. Records with different starts are
// different spans, whatever their ids say.
void ZipkinRecords::merge(std::span<Entry> entries) {
  const auto rank = [](const Part& part) {
    return std::tuple(part.endpoint, !part.span.has_start_ns(), part.span.start_ns(), -part.span.kind(),
                      ~part.duration_ns.value_or(0));
  };
  std::stable_sort(entries.begin(), entries.end(),
                   [&](const Entry& a, const Entry& b) { return rank(*a.part) < rank(*b.part); });
  const bool has_client = std::any_of(entries.begin(), entries.end(), [](const Entry& entry) {
    return entry.part->span.kind() == kClientSpan;
  });
  absl::flat_hash_map<int, Part*> last_by_kind;  // of this endpoint; under 0, the last of any kind
  for (size_t index = 0; index < entries.size(); ++index) {
    Part& part = *entries[index].part;
    part.is_shared |= has_client && part.span.kind() == kServerSpan;
    if (index > 0 && entries[index - 1].part->endpoint != part.endpoint) last_by_kind.clear();
    Part* whole = last_by_kind[part.span.kind()];
    if (whole == nullptr || (part.span.has_start_ns() && part.span.start_ns() != whole->span.start_ns())) {
      last_by_kind[part.span.kind()] = last_by_kind[kUnspecifiedSpan] = &part;
      continue;
    }
    part.is_merged = true;
    whole->is_shared |= part.is_shared;
    if (!whole->duration_ns) whole->duration_ns = part.duration_ns;
    if (whole->span.name().empty()) whole->span.set_name(part.span.name());
    if (whole->span.parent_id().empty()) whole->span.set_parent_id(part.span.parent_id());
    whole->span.mutable_attributes()->MergeFrom(part.span.attributes());
    whole->span.mutable_events()->MergeFrom(part.span.events());
  }
}

otlp::Traces ZipkinRecords::take() {
  std::stable_sort(entries_.begin(), entries_.end(),
                   [](const Entry& a, const Entry& b) { return a.ids < b.ids; });
  for (auto first = entries_.begin(), last = first; first != entries_.end(); first = last) {
    last = std::find_if(first, entries_.end(), [&](const Entry& entry) { return entry.ids != first->ids; });
    if (last - first > 1) merge({first, last});
  }
  for (; !parts_.empty(); parts_.pop_front()) {
    Part& part = parts_.front();
    if (part.is_merged) continue;
    otlp::Span& span = part.span;
    if (part.is_shared) span.set_parent_id(span.span_id());
    if (span.has_start_ns() && part.duration_ns) span.set_end_ns(span.start_ns() + *part.duration_ns);
    take_status_from_tags(span);
    *traces_.mutable_resources(static_cast<int>(part.endpoint))->mutable_scopes(0)->add_spans() =
        std::move(span);
  }
  otlp::Traces traces = std::move(traces_);
  *this = {};
  return traces;
}

}  // namespace skewmon::internal
