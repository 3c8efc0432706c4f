#include "input/named_fields.h"

#include "base/text.h"
#include "input/colour_codes.h"

namespace skewmon::internal {

NamedFields::Id NamedFields::want(const std::string& name, bool is_number) {
  const auto [entry, is_new] = ids_.try_emplace(name, fields_.size());
  if (is_new) fields_.push_back({name});
  fields_[entry->second].is_number |= is_number;
  for (size_t dot = name.find('.'); dot != std::string::npos; dot = name.find('.', dot + 1))
    parents_.insert(name.substr(0, dot));
  return entry->second;
}

bool NamedFields::wants(std::string_view name) const { return ids_.contains(as_absl(name)); }

bool NamedFields::wants_inside(std::string_view name) const { return parents_.contains(as_absl(name)); }

void NamedFields::clear() {
  for (Field& field : fields_) field.is_given = field.is_final = false;
}

void NamedFields::give(std::string_view name, std::string_view value, std::string_view flaw) {
  if (const auto found = ids_.find(as_absl(name)); found != ids_.end()) give(found->second, value, flaw);
}

void NamedFields::give(Id id, std::string_view value, std::string_view flaw) {
  Field& field = fields_[id];
  if (field.is_final) return;
  std::string storage;
  value = without_colours(value, storage);
  if (!field.is_given) {
    field.is_given = true;
    field.value = value;
    field.flaw = flaw;
  } else if (field.value != value) {
    field.flaw = "is given twice, with different values; pick one with `match`";
  }
}

void NamedFields::make_final() {
  for (Field& field : fields_) field.is_final = field.is_given;
}

}  // namespace skewmon::internal
