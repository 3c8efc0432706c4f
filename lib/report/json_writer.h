#pragma once

#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {

// Writes one JSON value in ASCII alone, so that users' text can steer no terminal.
class JsonWriter {
 public:
  JsonWriter() : writer_(buffer_) {}

  [[nodiscard]] std::string str() const { return {buffer_.GetString(), buffer_.GetSize()}; }

  template <typename Members>
  void object(Members members) {
    writer_.StartObject();
    members();
    writer_.EndObject();
  }
  template <typename Members>
  void object(std::string_view name, Members members) {
    string(name);
    object(members);
  }
  // A list with one object for each of `items`.
  template <typename Items, typename Members>
  void objects(std::string_view name, const Items& items, Members members) {
    string(name);
    writer_.StartArray();
    for (const auto& item : items) object([&] { members(item); });
    writer_.EndArray();
  }
  template <typename Items>
  void texts(std::string_view name, const Items& items) {
    string(name);
    writer_.StartArray();
    for (const auto& item : items) string(item);
    writer_.EndArray();
  }

  void text(std::string_view name, std::string_view value) {
    string(name);
    string(value);
  }
  void text_if_any(std::string_view name, std::string_view value) {
    if (!value.empty()) text(name, value);
  }
  void count(std::string_view name, uint64_t value) {
    string(name);
    writer_.Uint64(value);
  }
  void flag(std::string_view name, bool value) {
    string(name);
    writer_.Bool(value);
  }
  // As `name`_ns, in a string, because JSON tools round large numbers.
  void nanoseconds(std::string_view name, int64_t ns) { text(std::string(name) + "_ns", std::to_string(ns)); }
  // Both as RFC 3339 and in nanoseconds.
  void date(std::string_view name, int64_t ns) {
    text(name, to_text(Instant{ns}));
    nanoseconds(name, ns);
  }

 private:
  // Field names, numbers and most other text need no escape, and RapidJSON would decode them one by one.
  bool write_plainly(std::string_view value) {
    std::array<char, 128> quoted;
    const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
    if (value.size() + 2 > quoted.size() || !std::all_of(value.begin(), value.end(), is_plain)) return false;
    quoted[0] = quoted[value.size() + 1] = '"';
    std::copy(value.begin(), value.end(), &quoted[1]);
    return writer_.RawValue(quoted.data(), value.size() + 2, rapidjson::kStringType);
  }
  void string(std::string_view value) {
    if (write_plainly(value)) return;
    if (!is_utf8(value)) return string(printable(value));
    writer_.String(value.empty() ? "" : value.data(), static_cast<rapidjson::SizeType>(value.size()));
  }

  rapidjson::StringBuffer buffer_;
  rapidjson::Writer<rapidjson::StringBuffer, rapidjson::UTF8<>, rapidjson::ASCII<>> writer_;
};

}  // namespace skewmon::internal
