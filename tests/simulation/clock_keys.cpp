#include "simulation/clock_keys.h"

#include <fmt/core.h>

#include <array>

namespace skewmon::internal {

std::string random_clock_keys(Random& random) {
  constexpr std::array kDrifts{"0ppm", "500ppm", "1%", "10%"};
  std::string keys;
  if (random.percent(75)) keys += fmt::format("drift = \"{}\"\n", kDrifts[random.below(kDrifts.size())]);
  if (random.percent(70)) keys += fmt::format("jitter = \"{}ns\"\n", random.between(1, kLargestJitter.ns));
  if (random.percent(25)) keys += "ordered = false\n";
  if (random.percent(25)) keys += "pool = true\n";
  if (random.percent(35)) keys += "skew_from = \"events\"\n";
  return keys;
}

std::string random_lookahead(Random& random, uint32_t percent) {
  return random.percent(percent) ? fmt::format("lookahead = \"{}ms\"\n", random.between(1, 40)) : "";
}

}  // namespace skewmon::internal
