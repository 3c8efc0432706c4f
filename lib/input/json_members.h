// Reads the JSON objects of other people's logs. A number keeps its digits, since a double would round it.
#pragma once

#include <absl/functional/function_ref.h>

#include <cstring>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace skewmon::internal {

struct JsonEntry {
  enum class Kind : uint8_t { kString, kLiteral, kNull, kObject, kArray };

  std::string_view name;  // an array's items are named by their places, from 0
  Kind kind = Kind::kNull;
  std::string_view text;     // a string without its escapes; anything else as it is written
  std::string_view written;  // with a string's quotes and escapes
};

class JsonMembers {
 public:
  JsonMembers();
  JsonMembers(const JsonMembers&) = delete;
  JsonMembers& operator=(const JsonMembers&) = delete;
  JsonMembers(JsonMembers&&) = delete;
  JsonMembers& operator=(JsonMembers&&) = delete;
  ~JsonMembers();

  // Visits the outermost members of an object or array. Their text is valid until the next call. False when
  // `json` turns out to be neither, which may be after some visits. Bytes that are not UTF-8 read as Latin-1.
  bool read(std::string_view json, absl::FunctionRef<void(const JsonEntry&)> visit);
  // The copy of `json`, in UTF-8, that members are written in.
  [[nodiscard]] std::string_view text() const;
  // What a part of a JSON string stands for. Empty when it is no such part.
  std::optional<std::string_view> unescape(std::string_view part);

 private:
  struct Parser;

  std::unique_ptr<Parser> parser_;
};

// As find(), which would stop at every quote of the line.
inline size_t find_quoted(std::string_view json, std::string_view quoted) {
  const void* found = memmem(json.data(), json.size(), quoted.data(), quoted.size());
  return found == nullptr ? std::string_view::npos
                          : static_cast<size_t>(static_cast<const char*>(found) - json.data());
}

inline bool looks_like_json_object(std::string_view text) {
  return text.starts_with('{') && text.find('"') == text.find_first_not_of(" \t\r\n", 1);
}

}  // namespace skewmon::internal
