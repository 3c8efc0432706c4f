#include "follow/rotation_names.h"

#include <algorithm>
#include <array>

namespace skewmon::internal {
namespace {

constexpr std::array<std::string_view, 8> kPackedEndings{".gz",  ".zst", ".bz2",  ".xz",
                                                         ".zip", ".lz4", ".lzma", ".Z"};
constexpr std::array<std::string_view, 5> kWordsForOld{"old", "bak", "prev", "rotated", "tmp"};

bool is_decimal(char c) { return c >= '0' && c <= '9'; }
bool is_separator(char c) { return c == '.' || c == '_' || c == '-'; }

// A separator, then a count or a date.
bool is_numbering(std::string_view text) {
  return text.size() >= 2 && is_separator(text[0]) && is_decimal(text[1]) &&
         text.find_first_not_of("0123456789._:TZ-") == std::string_view::npos;
}

std::string_view stem_of(std::string_view log) {
  const size_t dot = log.rfind('.');
  return dot == 0 ? log : log.substr(0, dot);
}

// svlogd, multilog and s6-log name a rotation by "@" and its date, in hexadecimal.
constexpr size_t kTaiLabelSize = 25;

bool starts_with_tai_label(std::string_view name) {
  return name.starts_with('@') && name.find_first_not_of("0123456789abcdef", 1) == kTaiLabelSize;
}

std::string shape_of(std::string_view name, std::string_view log) {
  // Its ending tells only how the file was closed.
  if (starts_with_tai_label(name)) return "@";
  const std::string_view stem = stem_of(log);
  std::string shape;
  for (name = unpacked_name(name); !name.empty();) {
    const bool is_stem = shape.find('/') == std::string::npos && name.starts_with(stem);
    const char next = is_stem ? '/' : (is_decimal(name[0]) ? '0' : name[0]);
    if (next != '0' || !shape.ends_with('0')) shape += next;
    name.remove_prefix(is_stem ? stem.size() : 1);
  }
  return shape;
}

}  // namespace

std::string_view unpacked_name(std::string_view name) {
  for (const std::string_view ending : kPackedEndings) {
    if (name.ends_with(ending)) return name.substr(0, name.size() - ending.size());
  }
  return name;
}

std::vector<std::string_view> logs_rotated_to(std::string_view name) {
  std::vector<std::string_view> logs;
  const std::string_view plain = unpacked_name(name);
  if (plain != name) logs.push_back(plain);
  for (size_t at = plain.size(); at-- > 1;) {
    if (!is_separator(plain[at])) continue;
    if (is_numbering(plain.substr(at)) || std::ranges::count(kWordsForOld, plain.substr(at + 1)) > 0)
      logs.push_back(plain.substr(0, at));
  }
  return logs;
}

bool is_rotation_of(std::string_view name, std::string_view log) {
  return std::ranges::count(logs_rotated_to(name), log) > 0;
}

int rotation_count(std::string_view name) {
  name = unpacked_name(name);
  const std::string_view digits = name.substr(name.rfind('.') + 1);
  const bool is_count = !digits.empty() && digits.size() <= 4 && std::ranges::all_of(digits, is_decimal);
  return is_count ? std::stoi(std::string(digits)) : 0;
}

bool may_be_rotation_of(std::string_view name, std::string_view log) {
  if (name.size() > log.size() && name.starts_with(log)) return is_separator(name[log.size()]);
  const std::string_view stem = stem_of(log);
  const std::string_view extension = log.substr(stem.size());
  name = unpacked_name(name);
  return name.size() > log.size() && name.starts_with(stem) && name.ends_with(extension) &&
         is_numbering(name.substr(stem.size(), name.size() - log.size()));
}

bool are_named_alike(std::string_view first, std::string_view second, std::string_view log) {
  return shape_of(first, log) == shape_of(second, log);
}

}  // namespace skewmon::internal
