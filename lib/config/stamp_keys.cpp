#include "config/stamp_keys.h"

namespace skewmon::internal {

std::vector<std::string> with_stamp_keys(std::vector<std::string> others) {
  others.insert(others.end(), {"time_format", "time_zone", "year"});
  return others;
}

StampStyle read_stamp_style(const TomlTable& table, const Config& config) {
  StampStyle style{config.time_unit, table.optional_text("time_format").value_or(Text{}).value,
                   config.time_zone, static_cast<int>(table.count("year", 1900, 2099, 0))};
  if (table.has("time_zone")) style.zone = table.text("time_zone").as(checked_time_zone);
  return style;
}

}  // namespace skewmon::internal
