// The text around the values of a JSON line. A program writes line after line in a few layouts, so once
// simdjson has read one, the next need only be compared with it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.h"

namespace skewmon::internal {

class JsonLayout {
 public:
  struct Value {
    std::string_view token;  // a number, or a string with its quotes, inside the line
    size_t field = 0;
  };

  JsonLayout(std::string_view line, std::span<const Value> values) {
    const char* from = line.data();
    for (const Value& value : values) {
      const size_t quotes = value.token.starts_with('"') ? 1 : 0;
      gaps_.push_back({std::string(from, value.token.data() + quotes), value.field, quotes == 1});
      from = value.token.data() + value.token.size() - quotes;
    }
    ending_.assign(from, line.data() + line.size());
  }

  // True when the line differs only in values that mean what they say: digits, or ASCII with no escape.
  // Either way it may write to `values`, by field.
  bool read(std::string_view line, std::span<std::string_view> values) const {
    const char* at = line.data();
    const char* const end = at + line.size();
    for (const Gap& gap : gaps_) {
      if (!skip(gap.before, at, end)) return false;
      const char* const start = at;
      if (gap.is_string) {
        while (at != end && *at != '"' && *at != '\\' && static_cast<signed char>(*at) >= ' ') ++at;
      } else {
        while (at != end && ((*at >= '0' && *at <= '9') || (*at == '.' && at != start))) ++at;
        if (at == start) return false;
      }
      values[gap.field] = {start, at};
    }
    return skip(ending_, at, end) && at == end;
  }

 private:
  struct Gap {
    std::string before;
    size_t field = 0;
    bool is_string = false;
  };

  static bool skip(std::string_view text, const char*& at, const char* end) {
    if (static_cast<size_t>(end - at) < text.size() || !is_same_short_text({at, text.size()}, text))
      return false;
    at += text.size();
    return true;
  }

  std::vector<Gap> gaps_;
  std::string ending_;
};

}  // namespace skewmon::internal
