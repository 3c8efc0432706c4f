#include "spans/zipkin_json.h"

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
  const auto [place, is_new] =
      places_.try_emplace(std::string(unpadded_trace_id(span)) + span.span_id(), parts_.size());
  if (is_new) parts_.emplace_back();
  parts_[place->second].push_back(std::move(part));
}

// A record adds to one of its endpoint that it does not contradict. Records with different starts are
// different spans, whatever their ids say.
void ZipkinRecords::merge(Parts& parts) {
  const auto rank = [](const Part& part) {
    return std::tuple(part.endpoint, !part.span.has_start_ns(), part.span.start_ns(), -part.span.kind(),
                      ~part.duration_ns.value_or(0));
  };
  std::stable_sort(parts.begin(), parts.end(),
                   [&](const Part& a, const Part& b) { return rank(a) < rank(b); });
  absl::flat_hash_map<int, Part*> last_by_kind;  // of this endpoint; under 0, the last of any kind
  for (size_t index = 0; index < parts.size(); ++index) {
    Part& part = parts[index];
    if (index > 0 && parts[index - 1].endpoint != part.endpoint) last_by_kind.clear();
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
  std::erase_if(parts, [](const Part& part) { return part.is_merged; });
}

otlp::Traces ZipkinRecords::take() {
  for (Parts& parts : parts_) {
    if (parts.size() > 1) merge(parts);
    const bool has_client = std::any_of(parts.begin(), parts.end(),
                                        [](const Part& part) { return part.span.kind() == kClientSpan; });
    for (Part& part : parts) {
      otlp::Span& span = part.span;
      if (part.is_shared || (has_client && span.kind() == kServerSpan)) span.set_parent_id(span.span_id());
      if (span.has_start_ns() && part.duration_ns) span.set_end_ns(span.start_ns() + *part.duration_ns);
      take_status_from_tags(span);
      *traces_.mutable_resources(static_cast<int>(part.endpoint))->mutable_scopes(0)->add_spans() =
          std::move(span);
    }
    parts = Parts();
  }
  otlp::Traces traces = std::move(traces_);
  *this = {};
  return traces;
}

}  // namespace skewmon::internal
