// The values that one line gives to the fields that rules name. Readers keep no others.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <string>
#include <string_view>
#include <vector>

namespace skewmon::internal {

class NamedFields {
 public:
  using Id = size_t;

  struct Field {
    std::string name;        // nested names are joined by dots
    bool is_number = false;  // to some rule, so that a comma in it may be a decimal mark
    bool is_given = false;
    bool is_final = false;
    std::string value;
    std::string_view flaw;  // why the value cannot be relied on; it follows the name in a message
  };

  // Only before the first line.
  Id want(const std::string& name, bool is_number = false);

  [[nodiscard]] const std::vector<Field>& all() const { return fields_; }
  [[nodiscard]] const Field& operator[](Id id) const { return fields_[id]; }
  [[nodiscard]] bool wants(std::string_view name) const;
  [[nodiscard]] bool wants_inside(std::string_view name) const;

  void clear();
  // These drop colour codes. A name that no rule wants is passed over.
  void give(std::string_view name, std::string_view value, std::string_view flaw = {});
  void give(Id id, std::string_view value, std::string_view flaw = {});
  // What has been given so far wins over what is given later, as a message does over its wrapper.
  void make_final();

 private:
  std::vector<Field> fields_;
  absl::flat_hash_map<std::string, Id> ids_;
  absl::flat_hash_set<std::string> parents_;  // "a" and "a.b", for "a.b.c"
};

}  // namespace skewmon::internal
