// Which keys of a `split` property this daemon watches, and has watched. When `monitors` changes, it takes up
// the keys that it gains mid-stream. Those that it loses it goes on watching until their new daemons do, and
// then it finishes their runs.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "base/hash.h"
#include "cluster/skew_history.h"

namespace skewmon::internal {

// The default is every key.
struct Share {
  uint32_t index = 0;
  uint32_t count = 1;

  static Share none() { return {0, 0}; }
  [[nodiscard]] bool has(std::string_view key) const {
    return count == 1 || (count > 0 && share_of(key, count) == index);
  }
  friend auto operator<=>(const Share&, const Share&) = default;
};

class KeyShares {
 public:
  struct Period {
    Share share;
    std::optional<Instant> from;  // empty for the first
    // After this date, an event opens no run under it. Empty until release().
    std::optional<Instant> until;

    [[nodiscard]] bool lasts_until(std::optional<Instant> date) const { return !until || until >= date; }
  };

  explicit KeyShares(Share share) : periods_{{share, std::nullopt}} {}
  // Those from `first_needed` on may still have runs or events.
  KeyShares(std::vector<Period> periods, size_t first_needed)
      : periods_(std::move(periods)), first_needed_(first_needed) {}

  [[nodiscard]] const std::vector<Period>& periods() const { return periods_; }
  [[nodiscard]] size_t first_needed() const { return first_needed_; }
  [[nodiscard]] Share current() const { return periods_.back().share; }
  [[nodiscard]] bool has_changed() const { return periods_.size() > 1; }
  [[nodiscard]] bool is_handing_over() const { return first_needed_ + 1 < periods_.size(); }

  // When the last of the former periods ends.
  [[nodiscard]] std::optional<Instant> released() const {
    return has_changed() ? periods_[periods_.size() - 2].until : std::nullopt;
  }
  [[nodiscard]] bool awaits_release() const { return is_handing_over() && !released(); }

  void change(Share share, Instant from);
  // The other daemons watch the lost keys from this date on or, without one, always have.
  void release(std::optional<Instant> taken_up);
  // Call once no run of a lost key is left, and no event can open one.
  void end_handover() { first_needed_ = periods_.size() - 1; }

  [[nodiscard]] bool needs(std::string_view key) const {
    return current().has(key) || (is_handing_over() && was_needed(key));
  }
  // Whether the key is watched at some date of the interval.
  [[nodiscard]] bool watches(std::string_view key, Interval interval) const;
  // Since when the key has been watched, at `date` or else last before it. Empty for always.
  [[nodiscard]] std::optional<Instant> watched_from(std::string_view key, Instant date) const;

 private:
  [[nodiscard]] bool was_needed(std::string_view key) const;

  std::vector<Period> periods_;
  size_t first_needed_ = 0;
};

}  // namespace skewmon::internal
