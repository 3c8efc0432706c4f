// Finds fields in a text: JSON objects and logfmt's name=value pairs, among any other text.
#pragma once

#include <deque>

#include "input/json_members.h"
#include "input/named_fields.h"

namespace skewmon::internal {

inline constexpr std::string_view kBrokenJson = "JSON that is broken or cut short has no fields";

class FieldReader {
 public:
  // `fields` must outlive this.
  explicit FieldReader(NamedFields& fields) : fields_(fields) {}

  // Returns why fields may be missing, to be told; mostly nothing.
  std::string_view read(std::string_view text);
  // A field that comes by itself. It may hold further fields, as any string may.
  void read_field(std::string_view name, std::string_view value);

 private:
  bool read_text(const std::string& prefix, std::string_view text);
  bool read_json(const std::string& prefix, std::string_view json);
  void read_mixed(const std::string& prefix, std::string_view text);
  // These three return the size of what they took from the start of `text`.
  size_t read_object(const std::string& prefix, std::string_view text);
  size_t read_value(std::string_view text);
  size_t pass_quotation(const std::string& prefix, std::string_view text);
  void take(std::string_view name, std::string_view value);
  void read_inner_texts();

  NamedFields& fields_;
  JsonMembers json_;
  JsonMembers inner_json_;                                 // while `json_` is at work
  std::deque<std::pair<std::string, std::string>> inner_;  // a prefix of names, and a text yet to be read
  std::string name_;
  std::string_view flaw_;
};

}  // namespace skewmon::internal
