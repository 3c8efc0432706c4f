#include <algorithm>

#include "base/text.h"
#include "trace/line_parsers.h"

namespace skewmon::internal {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

std::string_view take_token(std::string_view& text) {
  const char* const start = std::find_if_not(text.begin(), text.end(), is_blank);
  const char* const end = std::find_if(start, text.end(), is_blank);
  text = {end, text.end()};
  return {start, end};
}

class WordParser : public LineParser {
 public:
  explicit WordParser(const StampStyle& style) : stamps_(style) {}

  bool parse(std::string_view word, TraceLine& out) override {
    std::string_view rest = word;
    std::string_view time = take_token(rest);
    if (time.empty()) return false;
    if (time[0] != '@') refuse(word);
    time = time.size() > 1 ? time.substr(1) : take_token(rest);
    if (time.starts_with('[')) {
      throw InputError("interval stamps, such as " + quote(word) +
                       ", cannot be monitored; give one stamp, and the uncertainty as the host's skew");
    }
    // Field by field: copying a line that was just put together stalls the processor.
    out.host = {};
    out.key = {};
    out.action = take_token(rest);
    out.stamp = stamps_.parse(time);
    out.leaves_stamp_open = true;
    if (!take_token(rest).empty()) refuse(word);
    return true;
  }

 private:
  [[noreturn]] static void refuse(std::string_view word) {
    throw InputError(quote(word) +
                     R"( is not a timed word; write "@10 a" for an event, or "@10" for a heartbeat)");
  }

  StampParser stamps_;
};

}  // namespace

std::unique_ptr<LineParser> word_parser(const StampStyle& style) {
  return std::make_unique<WordParser>(style);
}

std::string_view split_word(std::string_view& line) {
  size_t end = 1;
  while (end < line.size() && (line[end] != '@' || !is_blank(line[end - 1]))) ++end;
  const std::string_view word = line.substr(0, end);
  line.remove_prefix(word.size());
  return word;
}

}  // namespace skewmon::internal
