#include "input/colour_codes.h"

namespace skewmon::internal {
namespace {

constexpr char kEscapeByte = '\x1B';

// What follows the escape byte, by ECMA-48. Of a broken sequence, only that byte is dropped.
size_t sequence_size(std::string_view text) {
  if (text.starts_with(']')) {  // a title or a link, up to a bell or the next escape
    const size_t end = text.find_first_of("\a\x1B");
    return end == std::string_view::npos ? 0 : end + (text[end] == '\a' ? 1 : 0);
  }
  const bool is_control = text.starts_with('[');
  size_t size = is_control ? 1 : 0;
  while (size < text.size() && text[size] > ' ' && text[size] <= (is_control ? '?' : '/')) ++size;
  return size < text.size() && text[size] >= '0' && text[size] <= '~' ? size + 1 : 0;
}

}  // namespace

std::string_view without_colours(std::string_view text, std::string& storage) {
  size_t escape = text.find(kEscapeByte);
  if (escape == std::string_view::npos) return text;
  std::string plain;  // `text` may lie in `storage`
  for (; escape != std::string_view::npos; escape = text.find(kEscapeByte)) {
    plain += text.substr(0, escape);
    text.remove_prefix(escape + 1);
    text.remove_prefix(sequence_size(text));
  }
  plain += text;
  storage = std::move(plain);
  return storage;
}

}  // namespace skewmon::internal
