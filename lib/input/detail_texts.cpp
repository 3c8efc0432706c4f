#include "input/detail_texts.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {

std::string_view DetailTexts::read_instance() const {
  if (!instance.flaw.empty()) throw InputError(fmt::format("\"instance\" {}", instance.flaw));
  return instance.text;
}

std::optional<Duration> DetailTexts::read_skew(Duration unit) const {
  if (!skew.flaw.empty()) throw InputError(fmt::format("\"skew\" {}", skew.flaw));
  const std::string_view text = trimmed(skew.text);
  if (text.empty()) return std::nullopt;
  try {
    return is_decimal(text) ? parse_duration_in(text, unit) : parse_duration(text);
  } catch (const InputError& error) {
    throw InputError(fmt::format("the event's skew: {}", error.what()));
  }
}

StampDetails DetailTexts::read(const DetailRules& rules, Duration unit) const {
  return rules.accept({rules.reads_instance() ? read_instance() : std::string_view(),
                       rules.reads_skew() ? read_skew(unit) : std::nullopt});
}

}  // namespace skewmon::internal
