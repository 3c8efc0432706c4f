#include "input/field_reader.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/numbers.h>

#include <algorithm>

#include "base/text.h"
#include "input/colour_codes.h"

namespace skewmon::internal {
namespace {

constexpr std::string_view kLogfmtBlanks = " \t\r\n";

// journald, whose names have no small letters, writes a value with control codes as an array of bytes.
std::optional<std::string> journal_bytes(const JsonEntry& member, JsonMembers& json) {
  if (std::any_of(member.name.begin(), member.name.end(), absl::ascii_islower)) return std::nullopt;
  std::string bytes;
  bool are_bytes = true;
  const bool is_read = json.read(member.text, [&](const JsonEntry& item) {
    unsigned byte = 0;
    are_bytes &= absl::SimpleAtoi(as_absl(item.written), &byte) && byte <= UINT8_MAX;
    bytes += static_cast<char>(byte);
  });
  return is_read && are_bytes ? std::optional(bytes) : std::nullopt;
}

// The place of the quote that closes the one at the start of `text`, or its size.
size_t closing_quote(std::string_view text) {
  size_t at = 1;
  while (at < text.size() && text[at] != '"') at += text[at] == '\\' ? 2 : 1;
  return std::min(at, text.size());
}

}  // namespace

bool FieldReader::read(std::string_view text) {
  if (!read_text({}, text)) {
    fields_.clear();
    inner_.clear();
    return false;
  }
  read_inner_texts();
  return true;
}

void FieldReader::read_field(std::string_view name, std::string_view value) {
  take(name, value);
  read_inner_texts();
}

void FieldReader::read_inner_texts() {
  for (std::string storage; !inner_.empty(); inner_.pop_front()) {
    const auto& [prefix, text] = inner_.front();
    if (!text.starts_with('[') || !text.ends_with(']') || !read_json(prefix, text))
      read_text(prefix, without_colours(text, storage));
  }
}

bool FieldReader::read_text(const std::string& prefix, std::string_view text) {
  text = trimmed(text);
  if (looks_like_json_object(text)) return read_json(prefix, text);
  const size_t object = text.ends_with('}') ? text.find("{\"") : std::string_view::npos;
  const bool ends_in_object = object != std::string_view::npos && object > 0 && text[object - 1] != '=' &&
                              json_.read(text.substr(object), [](const JsonEntry&) {});
  if (ends_in_object) read_json(prefix, text.substr(object));
  read_logfmt(prefix, ends_in_object ? text.substr(0, object) : text);
  return true;
}

bool FieldReader::read_json(const std::string& prefix, std::string_view json) {
  return json_.read(json, [&](const JsonEntry& member) {
    using Kind = JsonEntry::Kind;
    const std::string_view name = prefix.empty() ? member.name : name_.assign(prefix).append(member.name);
    if (member.kind == Kind::kString || member.kind == Kind::kLiteral) return take(name, member.text);
    if (member.kind == Kind::kNull) {
      if (name == "MESSAGE")
        fields_.give(name, {}, "is null, as journalctl prints a long one; give it --all");
      return;
    }
    const bool has_inner = fields_.wants_inside(name);
    if (member.kind == Kind::kArray && (has_inner || fields_.wants(name))) {
      if (const std::optional<std::string> bytes = journal_bytes(member, inner_json_))
        return take(name, *bytes);
    }
    if (has_inner) inner_.emplace_back(std::string(name) + ".", member.text);
  });
}

void FieldReader::read_logfmt(const std::string& prefix, std::string_view text) {
  std::string unescaped;
  while (!text.empty()) {
    const size_t end = text.starts_with('"') ? closing_quote(text) : text.find_first_of("= \t\r\n");
    if (end >= text.size()) return;
    const bool has_value = text[end] == '=';
    name_.assign(prefix).append(text.substr(0, end));
    text.remove_prefix(end + 1);
    if (!has_value) continue;
    const bool is_quoted = text.starts_with('"');
    const size_t size =
        is_quoted ? closing_quote(text) : std::min(text.find_first_of(kLogfmtBlanks), text.size());
    std::string_view value = is_quoted ? text.substr(1, size - 1) : text.substr(0, size);
    text.remove_prefix(std::min(size + 1, text.size()));
    if (is_quoted && value.find('\\') != std::string_view::npos &&
        absl::CUnescape(as_absl(value), &unescaped))
      value = unescaped;
    take(name_, value);
  }
}

void FieldReader::take(std::string_view name, std::string_view value) {
  fields_.give(name, value);
  if (fields_.wants_inside(name)) inner_.emplace_back(std::string(name) + ".", value);
}

}  // namespace skewmon::internal
