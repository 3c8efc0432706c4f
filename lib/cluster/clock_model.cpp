#include "cluster/clock_model.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

constexpr int64_t kPerMillion = Drift::kWhole / 1'000'000;
constexpr int64_t kPerCent = Drift::kWhole / 100;

}  // namespace

std::optional<Duration> Drift::time_to_gain(Duration amount) const {
  if (amount > over(kLongestDuration)) return std::nullopt;
  if (amount <= Duration{}) return Duration{};
  const int64_t rest = amount.ns % parts_per_billion * kWhole;
  return Duration{amount.ns / parts_per_billion * kWhole +
                  (rest + parts_per_billion - 1) / parts_per_billion};
}

std::optional<Duration> Tie::memory(Duration skew) const {
  if (!drift) return Duration{};
  const std::optional<Duration> washed_out = drift->time_to_gain(2 * skew);
  // An event that opens so late may be stamped a skew earlier.
  return washed_out ? std::optional(*washed_out + skew) : std::nullopt;
}

Drift parse_drift(std::string_view text) {
  std::string_view number = trimmed(text);
  const bool is_per_cent = number.ends_with('%');
  const bool has_unit = is_per_cent || number.ends_with("ppm");
  if (has_unit) number = trimmed(number.substr(0, number.size() - (is_per_cent ? 1 : 3)));
  if (!has_unit || !is_decimal(number))
    throw InputError(quote(text) + R"( is not a drift; write it as "500ppm" or "10%")");
  Drift drift{-1};
  try {
    // A drift is so many nanoseconds a second.
    drift = {parse_duration_in(number, Duration{is_per_cent ? kPerCent : kPerMillion}).ns};
  } catch (const InputError&) {
    drift = {-1};
  }
  if (drift.parts_per_billion < 0 || drift.parts_per_billion > Drift::kMost)
    throw InputError("the drift " + quote(text) +
                     " is out of range: it runs from 0 to 50%, in steps of 0.001ppm");
  return drift;
}

std::string to_text(Drift drift) {
  const int64_t parts = drift.parts_per_billion;
  if (parts > 0 && parts % kPerCent == 0) return fmt::format("{}%", parts / kPerCent);
  if (parts % kPerMillion == 0) return fmt::format("{}ppm", parts / kPerMillion);
  return fmt::format("{}.{:03}ppm", parts / kPerMillion, parts % kPerMillion);
}

}  // namespace skewmon::internal
