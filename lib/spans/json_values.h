// Typed access to parsed JSON, for the readers of spans. A member that is null counts as missing. Each
// function throws InputError, which names the member, for a value of another type.
#pragma once

#include <simdjson.h>

#include <optional>
#include <string>
#include <string_view>

#include "skewmon/otlp/otlp.pb.h"

namespace skewmon::internal {

using Json = simdjson::dom::element;

struct JsonMember {
  std::string_view name;
  Json value;

  // Protobuf's JSON allows a name in either spelling.
  [[nodiscard]] bool is(std::string_view camel, std::string_view snake) const {
    return name == camel || name == snake;
  }

  [[nodiscard]] std::string_view text() const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] simdjson::dom::array list() const;
  // A number, or a string of digits. It never passes through a double.
  [[nodiscard]] uint64_t natural() const;
  [[nodiscard]] uint64_t microseconds_as_ns() const;
  // The bytes of an id in hex, whose leading zeros may be missing.
  [[nodiscard]] std::string hex_id() const;
  // Of a string, number or truth value.
  void copy_scalar(otlp::Value& out) const;

  template <typename Visit>
  void for_each_member(Visit visit) const {
    for (const auto [key, inner] : object()) {
      if (!inner.is_null()) visit(JsonMember{key, inner});
    }
  }
  template <typename Visit>
  void for_each_item(Visit visit) const {
    for (const Json item : list()) visit(JsonMember{name, item});
  }
  [[nodiscard]] std::optional<JsonMember> find(std::string_view member) const;
  [[noreturn]] void refuse(std::string_view expected) const;

 private:
  [[nodiscard]] simdjson::dom::object object() const;
};

class JsonDocument {
 public:
  JsonDocument();
  // Valid until the next call. `name` is for messages. Throws InputError.
  JsonMember parse(std::string_view name, std::string_view text);

 private:
  simdjson::dom::parser parser_;
};

}  // namespace skewmon::internal
