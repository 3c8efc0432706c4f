#include "trace/member_order.h"

#include <absl/strings/str_join.h>
#include <re2/re2.h>

#include <algorithm>

namespace skewmon::internal {

MemberOrder::MemberOrder(const std::string& pattern) {
  static const RE2 kName(R"re(("[\w@.-]+")(?: |\\s)?[*?]?:)re");
  re2::StringPiece rest(pattern);
  for (std::string name; RE2::FindAndConsume(&rest, kName, &name);) names_.push_back(name);
}

bool MemberOrder::is_out_of_order(std::string_view object) const {
  bool goes_back = false;
  size_t last = 0;
  for (const std::string& name : names_) {
    const size_t place = find_quoted(object, name);
    if (place == std::string_view::npos) return false;
    goes_back |= place < last;
    last = place;
  }
  return goes_back;
}

std::string_view MemberOrder::rearranged(std::string_view object, JsonMembers& json) {
  if (names_.size() < 2 || !object.starts_with('{') || !is_out_of_order(object)) return {};
  std::vector<std::pair<size_t, std::string>> members;  // by place in the pattern
  // Each member keeps the text that led up to its value, spaces and all.
  const char* from = nullptr;
  std::string_view separator = ",";
  const bool is_json = json.read(object, [&](const JsonEntry& member) {
    if (from == nullptr) from = json.text().data();
    const std::string_view whole(from, member.written.data() + member.written.size());
    const size_t opening = whole.find('"');
    if (!members.empty()) separator = whole.substr(0, opening);
    const auto place = std::find(names_.begin(), names_.end(), '"' + std::string(member.name) + '"');
    members.emplace_back(place - names_.begin(), whole.substr(opening));
    from = whole.data() + whole.size();
  });
  if (!is_json) return {};
  std::stable_sort(members.begin(), members.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  rearranged_ = "{" +
                absl::StrJoin(members, std::string(separator),
                              [](std::string* out, const auto& member) { out->append(member.second); }) +
                "}";
  return rearranged_;
}

}  // namespace skewmon::internal
