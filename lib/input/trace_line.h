#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "input/detail_texts.h"
#include "time/time.h"

namespace skewmon::internal {

// One line of a trace, in any format. Its text is valid until the parser's next line.
struct TraceLine {
  std::string_view host;    // empty: the action's owner or, with no action, every host
  std::string_view action;  // empty for a heartbeat
  std::string_view key;
  std::optional<Instant> stamp;
  // A heartbeat that leaves its own stamp open to further events.
  bool leaves_stamp_open = false;
  const DetailTexts* details = nullptr;  // null for a line that has none
  // The line has "timestamp", "@timestamp" or "ts" in place of "time". A host that takes no stamps ignores
  // these whatever they hold, so one that cannot be read leaves `stamp` empty, and its cause in `time_flaw`.
  bool has_time_by_other_name = false;
  const std::string* time_flaw = nullptr;
};

class LineParser {
 public:
  LineParser() = default;
  LineParser(const LineParser&) = delete;
  LineParser& operator=(const LineParser&) = delete;
  LineParser(LineParser&&) = delete;
  LineParser& operator=(LineParser&&) = delete;
  virtual ~LineParser() = default;

  // False for a line that holds nothing. `line` has LineReader's padding. Throws InputError, without a place.
  virtual bool parse(std::string_view line, TraceLine& out) = 0;
  // A further event of the line that parse() was last given. False when it has no more.
  virtual bool parse_more(TraceLine& /*out*/) { return false; }
  // At the end of the input: as parse(), for a message whose last part never came. False when none is left.
  virtual bool parse_unfinished(TraceLine& /*out*/) { return false; }
  // Throws InputError when the input must not end here.
  virtual void finish() {}
};

}  // namespace skewmon::internal
