// Finds fields in a text: a JSON object, logfmt's name=value pairs, or other text that ends in an object.
#pragma once

#include <deque>

#include "input/json_members.h"
#include "input/named_fields.h"

namespace skewmon::internal {

class FieldReader {
 public:
  // `fields` must outlive this.
  explicit FieldReader(NamedFields& fields) : fields_(fields) {}

  // False for JSON that is broken, which leaves no field given.
  bool read(std::string_view text);
  // A field that comes by itself. It may hold further fields, as any string may.
  void read_field(std::string_view name, std::string_view value);

 private:
  bool read_text(const std::string& prefix, std::string_view text);
  bool read_json(const std::string& prefix, std::string_view json);
  void read_logfmt(const std::string& prefix, std::string_view text);
  void take(std::string_view name, std::string_view value);
  void read_inner_texts();

  NamedFields& fields_;
  JsonMembers json_;
  JsonMembers inner_json_;                                 // while `json_` is at work
  std::deque<std::pair<std::string, std::string>> inner_;  // a prefix of names, and a text yet to be read
  std::string name_;
};

}  // namespace skewmon::internal
