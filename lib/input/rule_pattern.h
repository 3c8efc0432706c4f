// A rule's RE2 pattern. It reads UTF-8 as characters, and lines in any other code page still match.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace re2 {
class RE2;
}

namespace skewmon::internal {

class RulePattern {
 public:
  // Throws InputError.
  explicit RulePattern(const std::string& pattern);

  [[nodiscard]] const std::map<int, std::string>& group_names() const;
  // Finds the pattern anywhere in `text`. Each of `groups` becomes that group's part of `text`.
  bool match(std::string_view text, std::span<std::string_view> groups) const;

 private:
  bool match_characters(std::string_view text, std::span<std::string_view> groups) const;

  // At least one of these is set.
  std::shared_ptr<const re2::RE2> bytes_;
  std::shared_ptr<const re2::RE2> characters_;
};

// Keeps what is UTF-8, and takes each other byte for a character of Latin-1.
std::string as_utf8(std::string_view text);

}  // namespace skewmon::internal
