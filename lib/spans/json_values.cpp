#include "spans/json_values.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/error.h"
#include "base/text.h"
#include "spans/export_limits.h"

namespace skewmon::internal {

void JsonMember::refuse(std::string_view expected) const {
  throw InputError(
      fmt::format("{} must be {}, and is {}", quote(name), expected, quote(simdjson::minify(value))));
}

std::string_view JsonMember::text() const {
  if (!value.is_string()) refuse("a string");
  return value.get_string().value_unsafe();
}

bool JsonMember::flag() const {
  if (!value.is_bool()) refuse("true or false");
  return value.get_bool().value_unsafe();
}

simdjson::dom::array JsonMember::list() const {
  if (!value.is_array()) refuse("a list");
  return value.get_array().value_unsafe();
}

simdjson::dom::object JsonMember::object() const {
  if (!value.is_object()) refuse("an object");
  return value.get_object().value_unsafe();
}

std::optional<JsonMember> JsonMember::find(std::string_view member) const {
  Json found;
  if (object().at_key(member).get(found) != simdjson::SUCCESS || found.is_null()) return std::nullopt;
  return JsonMember{member, found};
}

uint64_t JsonMember::natural() const {
  uint64_t number = 0;
  if (value.get_uint64().get(number) == simdjson::SUCCESS) return number;
  if (value.is_string()) {
    const std::string_view digits = text();
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
    if (error == std::errc{} && end == digits.end()) return number;
  }
  refuse("a whole number from 0 up, with all its digits");
}

// It saturates at a date that is out of range, and twice which still fits.
uint64_t JsonMember::microseconds_as_ns() const {
  return std::min<uint64_t>(natural(), INT64_MAX / 1000) * 1000;
}

std::string JsonMember::hex_id() const {
  constexpr size_t kShort = 16;
  const std::string_view digits = text();
  if (digits.size() > 2 * kShort || !std::all_of(digits.begin(), digits.end(), absl::ascii_isxdigit))
    refuse("an id of up to 32 hex digits");
  if (digits.empty()) return {};
  std::string padded((digits.size() > kShort ? 2 * kShort : kShort) - digits.size(), '0');
  return absl::HexStringToBytes(padded.append(digits));
}

void JsonMember::copy_scalar(otlp::Value& out) const {
  if (value.is_string()) {
    out.mutable_text()->assign(text());
  } else if (value.is_bool()) {
    out.set_flag(flag());
  } else if (value.is_int64()) {
    out.set_integer(value.get_int64().value_unsafe());
  } else if (value.is_uint64()) {
    out.set_text(std::to_string(natural()));
  } else if (value.is_number()) {
    out.set_real(value.get_double().value_unsafe());
  }
}

JsonDocument::JsonDocument() {
  if (parser_.allocate(simdjson::dom::MINIMAL_DOCUMENT_CAPACITY, kDeepestNesting + 1) != simdjson::SUCCESS)
    throw std::bad_alloc();
}

JsonMember JsonDocument::parse(std::string_view name, std::string_view text) {
  Json root;
  const simdjson::error_code error = parser_.parse(text.empty() ? "" : text.data(), text.size()).get(root);
  if (error == simdjson::SUCCESS) return {name, root};
  if (error == simdjson::DEPTH_ERROR)
    throw InputError(
        fmt::format("the JSON is nested more than {} deep; flatten its attributes", kDeepestNesting));
  if (error == simdjson::UTF8_ERROR) throw InputError("the JSON is not UTF-8; convert its encoding");
  throw InputError(fmt::format("{} is not valid JSON: {}", quote(text), simdjson::error_message(error)));
}

}  // namespace skewmon::internal
