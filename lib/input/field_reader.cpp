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

// As closing_quote(), but one that opens a later value closes nothing.
size_t end_of_quotation(std::string_view text) {
  const size_t end = closing_quote(text);
  const bool opens = end + 1 < text.size() && text[end - 1] == '=' && absl::ascii_isalnum(text[end + 1]);
  return opens ? text.size() : end;
}

bool opens_object(std::string_view text) {
  if (!text.starts_with('{')) return false;
  const size_t first = text.find_first_not_of(kLogfmtBlanks, 1);
  return first != std::string_view::npos && text[first] == '"';
}

// Of the object at the start of `text`. Empty when it is never closed.
std::optional<size_t> object_size(std::string_view text) {
  size_t depth = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') {
      at += closing_quote(text.substr(at));
    } else if (text[at] == '{') {
      ++depth;
    } else if (text[at] == '}' && --depth == 0) {
      return at + 1;
    }
  }
  return std::nullopt;
}

bool starts_with_pair(std::string_view text) {
  const auto is_of_name = [](char c) { return absl::ascii_isalnum(c) || c == '_' || c == '.' || c == '-'; };
  const auto* const end = std::find_if_not(text.begin(), text.end(), is_of_name);
  return end != text.begin() && end != text.end() && *end == '=';
}

// Without the punctuation around it, as in `id=a, user=x`, `id=a;user=x` and `[user=x id=a]`.
std::string_view bare_value(std::string_view text) {
  size_t depth = 0;
  bool has_pairs = false;  // of its own, as a URL has
  size_t size = 0;
  for (; size < text.size() && !absl::ascii_isspace(text[size]); ++size) {
    const char c = text[size];
    has_pairs |= c == '=';
    if (c == '(' || c == '[' || c == '{') {
      ++depth;
    } else if (c == ')' || c == ']' || c == '}') {
      if (depth > 0) {
        --depth;
      } else if (size + 1 == text.size() || !absl::ascii_isalnum(text[size + 1])) {
        break;
      }
    } else if ((c == ',' || c == ';') &&
               (size + 1 == text.size() || absl::ascii_isspace(text[size + 1]) ||
                (depth == 0 && !has_pairs && starts_with_pair(text.substr(size + 1))))) {
      break;
    }
  }
  return text.substr(0, size);
}

}  // namespace

std::string_view FieldReader::read(std::string_view text) {
  flaw_ = {};
  if (!read_text({}, text)) {
    fields_.clear();
    inner_.clear();
    return kBrokenJson;
  }
  read_inner_texts();
  return flaw_;
}

void FieldReader::read_field(std::string_view name, std::string_view value) {
  take(name, value);
  read_inner_texts();
}

void FieldReader::read_inner_texts() {
  for (std::string storage; !inner_.empty(); inner_.pop_front()) {
    const auto& [prefix, text] = inner_.front();
    if (text.starts_with('[') && text.ends_with(']') && read_json(prefix, text)) continue;
    if (!read_text(prefix, without_colours(text, storage))) flaw_ = kBrokenJson;
  }
}

bool FieldReader::read_text(const std::string& prefix, std::string_view text) {
  text = trimmed(text);
  if (looks_like_json_object(text)) {
    if (read_json(prefix, text)) return true;
    const std::optional<size_t> size = object_size(text);
    if (!size || !json_.read(text.substr(0, *size), [](const JsonEntry&) {})) return false;
  }
  read_mixed(prefix, text);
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

void FieldReader::read_mixed(const std::string& prefix, std::string_view text) {
  constexpr std::string_view kBetweenPairs = " \t\r\n,;([{";
  while (!text.empty()) {
    if (opens_object(text)) {
      text.remove_prefix(read_object(prefix, text));
    } else if (text.starts_with('"')) {
      text.remove_prefix(pass_quotation(prefix, text));
    } else if (kBetweenPairs.find(text[0]) != std::string_view::npos) {
      text.remove_prefix(1);
    } else {
      size_t end = 0;
      while (end < text.size() && text[end] != '=' && !absl::ascii_isspace(text[end]) &&
             (text[end] != '{' || !opens_object(text.substr(end))))
        ++end;
      if (end < text.size() && text[end] == '=') {
        name_.assign(prefix).append(text.substr(0, end));
        end += 1 + read_value(text.substr(end + 1));
      }
      text.remove_prefix(std::max<size_t>(end, 1));
    }
  }
}

size_t FieldReader::read_object(const std::string& prefix, std::string_view text) {
  const std::string_view object = text.substr(0, object_size(text).value_or(text.size()));
  if (json_.read(object, [](const JsonEntry&) {})) {
    read_json(prefix, object);
  } else {
    flaw_ = kBrokenJson;
  }
  return object.size();
}

size_t FieldReader::read_value(std::string_view text) {
  if (!text.starts_with('"')) {
    std::string_view value = text;
    if (!opens_object(text)) {
      value = bare_value(text);
    } else if (const std::optional<size_t> size = object_size(text)) {
      value = text.substr(0, *size);
    } else {
      flaw_ = kBrokenJson;
    }
    take(name_, value);
    return value.size();
  }
  const size_t end = end_of_quotation(text);
  std::string_view value = text.substr(1, end - 1);
  std::string unescaped;
  if (value.find('\\') != std::string_view::npos && absl::CUnescape(as_absl(value), &unescaped))
    value = unescaped;
  take(name_, value);
  if (end == text.size())
    flaw_ = "a value whose quote is never closed takes the rest of its line, with any fields there";
  return std::min(end + 1, text.size());
}

size_t FieldReader::pass_quotation(const std::string& prefix, std::string_view text) {
  const size_t end = end_of_quotation(text);
  if (end == text.size()) return 1;
  const std::string_view quoted = text.substr(0, end);
  const auto is_quoted = [&](const NamedFields::Field& field) {
    return !field.is_given && field.name.starts_with(prefix) &&
           quoted.find(" " + field.name.substr(prefix.size()) + "=") != std::string_view::npos;
  };
  if (quoted.find('=') != std::string_view::npos &&
      std::any_of(fields_.all().begin(), fields_.all().end(), is_quoted))
    flaw_ = "a name=value between quotes is no field; take it with `match`";
  return end + 1;
}

void FieldReader::take(std::string_view name, std::string_view value) {
  fields_.give(name, value);
  if (fields_.wants_inside(name)) inner_.emplace_back(std::string(name) + ".", value);
}

}  // namespace skewmon::internal
