// What the stamps of one recorded file tell of each other. Some spellings leave a year, a day, a unit or an
// hour open, and only a reader that can look at the whole file can settle that. It puts a context in use, and
// the stamp parsers under it, whatever the format, then say here what they would otherwise refuse.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "time/time.h"

namespace skewmon::internal {

inline constexpr Duration kMeanYear = 365 * kDay + 6 * kHour;

// The first pass of a stretch of local time that occurs twice. The second follows it at once.
struct RepeatedHour {
  Instant start;
  Duration length;

  [[nodiscard]] bool holds(Instant stamp) const { return stamp >= start && stamp < start + length; }
};

struct StampContext {
  // While it lives, the parsers of this thread read in that context.
  class InUse {
   public:
    explicit InUse(StampContext& context) : outer_(std::exchange(current(), &context)) {}
    InUse(const InUse&) = delete;
    InUse& operator=(const InUse&) = delete;
    InUse(InUse&&) = delete;
    InUse& operator=(InUse&&) = delete;
    ~InUse() { current() = outer_; }

   private:
    StampContext* outer_;
  };

  // Null outside a recorded file.
  static StampContext*& current() {
    thread_local StampContext* context = nullptr;
    return context;
  }

  std::optional<Instant> last;               // gives a stamp the year or the date that it lacks
  std::optional<Duration> period;            // a year or a day, once a stamp has lacked one
  std::optional<Duration> other_unit;        // that numbers were read in, being out of range in their own
  std::vector<RepeatedHour> repeated_hours;  // whose stamps were all put in the first pass
};

}  // namespace skewmon::internal
