#include "config/stamp_keys.h"

#include "base/text.h"

namespace skewmon::internal {
namespace {

absl::CivilDay checked_date(const std::string& text) {
  absl::CivilDay day;
  if (!absl::ParseCivilTime(text, &day) || day.year() < 1900 || day.year() > 2099)
    throw InputError(quote(text) + " is no `date`; write it as \"2026-03-01\"");
  return day;
}

}  // namespace

std::vector<std::string> with_stamp_keys(std::vector<std::string> others) {
  others.insert(others.end(), {"time_format", "time_zone", "time_unit", "year", "date"});
  return others;
}

StampStyle read_stamp_style(const TomlTable& table, const Config& config) {
  StampStyle style{table.time_unit("time_unit", config.time_unit),
                   table.optional_text("time_format").value_or(Text{}).value, config.time_zone,
                   static_cast<int>(table.count("year", 1900, 2099, 0))};
  if (table.has("time_zone")) style.zone = table.text("time_zone").as(checked_time_zone);
  if (table.has("date")) {
    table.forbid({"year"}, "beside `date`");
    style.date = table.text("date").as(checked_date);
  }
  return style;
}

}  // namespace skewmon::internal
