#include "input/rule_pattern.h"

#include <absl/container/inlined_vector.h>
#include <absl/strings/match.h>
#include <re2/re2.h>
#include <simdjson.h>

#include "base/error.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

bool is_all_ascii(std::string_view text) {
  uint64_t bits = 0;
  size_t at = 0;
  for (uint64_t word = 0; at + sizeof(word) <= text.size(); at += sizeof(word), bits |= word)
    std::memcpy(&word, &text[at], sizeof(word));
  for (; at < text.size(); ++at) bits |= static_cast<unsigned char>(text[at]);
  return (bits & 0x8080808080808080U) == 0;
}

// The size of the UTF-8 character that `text` starts with, or 0.
size_t character_size(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  return is_utf8(text.substr(0, size)) ? size : 0;
}

// The place in `text` of a place in as_utf8(text).
size_t place_before_conversion(std::string_view text, size_t converted) {
  size_t place = 0;
  for (size_t reached = 0; reached < converted && place < text.size();) {
    const size_t size = character_size(text.substr(place));
    place += std::max<size_t>(size, 1);
    reached += size == 0 ? 2 : size;
  }
  return place;
}

std::shared_ptr<const RE2> compiled(const std::string& pattern, RE2::Options::Encoding encoding) {
  RE2::Options options;
  options.set_log_errors(false);
  options.set_encoding(encoding);
  return std::make_shared<const RE2>(pattern, options);
}

bool find_groups(const RE2& pattern, std::string_view text, std::span<std::string_view> groups) {
  absl::InlinedVector<re2::StringPiece, 8> found(groups.size());
  if (!pattern.Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED, found.data(),
                     static_cast<int>(found.size())))
    return false;
  for (size_t group = 0; group < found.size(); ++group)
    groups[group] = {found[group].data(), found[group].size()};
  return true;
}

}  // namespace

RulePattern::RulePattern(const std::string& pattern)
    : bytes_(compiled(pattern, RE2::Options::EncodingLatin1)),
      characters_(compiled(pattern, RE2::Options::EncodingUTF8)) {
  static const RE2 kHighByte(R"(\\x[89A-Fa-f][0-9A-Fa-f])");
  if (!bytes_->ok() && !characters_->ok()) {
    throw InputError("`match` is not valid RE2: " + printable(characters_->error()) +
                     "; groups are written (?P<name>...)");
  }
  // As bytes, [µm] would be a class of three, and \pL would take half a character.
  const bool names_characters =
      !is_all_ascii(pattern) || absl::StrContains(pattern, "\\p") || absl::StrContains(pattern, "\\P");
  if (!characters_->ok()) {
    characters_.reset();
  } else if (!bytes_->ok() || (names_characters && !RE2::PartialMatch(pattern, kHighByte))) {
    bytes_.reset();
  }
}

const std::map<int, std::string>& RulePattern::group_names() const {
  return (bytes_ ? bytes_ : characters_)->CapturingGroupNames();
}

bool RulePattern::match(std::string_view text, std::span<std::string_view> groups) const {
  if (!bytes_) return match_characters(text, groups);
  if (find_groups(*bytes_, text, groups)) return true;
  // A lone `.` may stand for a character of several bytes.
  return characters_ && !is_all_ascii(text) && match_characters(text, groups);
}

bool RulePattern::match_characters(std::string_view text, std::span<std::string_view> groups) const {
  if (simdjson::validate_utf8(text.data(), text.size())) return find_groups(*characters_, text, groups);
  const std::string converted = as_utf8(text);
  if (!find_groups(*characters_, converted, groups)) return false;
  for (std::string_view& group : groups) {
    const size_t offset = group.empty() ? 0 : static_cast<size_t>(group.data() - converted.data());
    const size_t start = place_before_conversion(text, offset);
    group = text.substr(start, place_before_conversion(text, offset + group.size()) - start);
  }
  return true;
}

std::string as_utf8(std::string_view text) {
  std::string converted;
  while (!text.empty()) {
    const size_t size = character_size(text);
    converted += text.substr(0, size);
    if (size == 0) {
      const auto byte = static_cast<unsigned char>(text[0]);
      converted += {static_cast<char>(0xC0U | byte >> 6U), static_cast<char>(0x80U | (byte & 0x3FU))};
    }
    text.remove_prefix(std::max<size_t>(size, 1));
  }
  return converted;
}

}  // namespace skewmon::internal
