#include "spans/attributes.h"

#include <fmt/core.h>

#include "base/hash.h"
#include "base/limits.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

std::string first_text(const otlp::Attributes& resource, std::initializer_list<std::string_view> names) {
  std::string scratch;
  for (const std::string_view name : names) {
    const otlp::Value* value = find_attribute(resource.attributes(), name);
    const std::string_view text = value == nullptr ? "" : text_of(*value, scratch).value_or("");
    // Every machine has these.
    const bool is_anywhere = text == "localhost" || text == "localhost.localdomain" ||
                             text.starts_with("127.") || text == "::1" || text == "0.0.0.0";
    if (!text.empty() && !is_anywhere) return std::string(text);
  }
  return {};
}

std::string within(const std::string& scope, const std::string& name) {
  return scope.empty() ? name : scope + "/" + name;
}

// Two machines under one name would give wrong verdicts, so each name comes with the scope in which it is
// unique.
std::string instance_of(const otlp::Attributes& resource, const std::string& service) {
  if (const std::string id = first_text(resource, {"service.instance.id"}); !id.empty())
    return within(first_text(resource, {"service.namespace"}), within(service, id));
  if (const std::string pod = first_text(resource, {"k8s.pod.name", "k8s.pod.uid"}); !pod.empty())
    return within(first_text(resource, {"k8s.namespace.name"}), pod);
  if (std::string host = first_text(resource, {"host.name", "hostname"}); !host.empty()) return host;
  const std::string address = first_text(resource, {"k8s.pod.ip", "host.ip", "ip"});
  return address.empty() ? address : within(service, address);
}

}  // namespace

void write_hex(std::string_view bytes, std::string& out) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  out.resize(2 * bytes.size());
  for (size_t at = 0; at < bytes.size(); ++at) {
    const auto byte = static_cast<unsigned char>(bytes[at]);
    out[2 * at] = kDigits[byte >> 4U];
    out[2 * at + 1] = kDigits[byte & 15U];
  }
}

std::optional<std::string_view> text_of(const otlp::Value& value, std::string& scratch) {
  switch (value.kind_case()) {
    case otlp::Value::kText:
      return value.text();
    case otlp::Value::kFlag:
      return value.flag() ? "true" : "false";
    case otlp::Value::kInteger:
      return scratch = std::to_string(value.integer());
    case otlp::Value::kReal:
      return scratch = fmt::format("{}", value.real());
    case otlp::Value::kRaw:
      write_hex(value.raw(), scratch);
      return scratch;
    default:
      return std::nullopt;
  }
}

const otlp::Value* find_attribute(const AttributeList& attributes, std::string_view name) {
  for (const otlp::Attribute& attribute : attributes) {
    const std::string& own = attribute.name();
    if (!name.starts_with(own)) continue;
    if (name.size() == own.size()) return &attribute.value();
    if (name[own.size()] != '.' || !attribute.value().has_map()) continue;
    if (const otlp::Value* inner =
            find_attribute(attribute.value().map().attributes(), name.substr(own.size() + 1)))
      return inner;
  }
  return nullptr;
}

void add_attribute(AttributeList& attributes, std::string_view name, std::string_view text) {
  otlp::Attribute& attribute = *attributes.Add();
  attribute.mutable_name()->assign(name);
  attribute.mutable_value()->mutable_text()->assign(text);
}

Emitter Emitter::of(const otlp::Attributes& resource) {
  Emitter emitter;
  std::string scratch;
  if (const otlp::Value* name = find_attribute(resource.attributes(), "service.name"))
    emitter.service = text_of(*name, scratch).value_or("");
  emitter.instance = instance_of(resource, emitter.service);
  if (emitter.instance.size() > kLongestInstance || !is_utf8(emitter.instance))
    emitter.instance = fmt::format("instance {:016x}", stable_hash(emitter.instance));
  return emitter;
}

}  // namespace skewmon::internal
