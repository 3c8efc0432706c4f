// What the name of a file suggests about the log that it came from.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace skewmon::internal {

// "app.log.1" for "app.log.1.gz". Other names stay as they are.
std::string_view unpacked_name(std::string_view name);
inline bool is_packed_name(std::string_view name) { return unpacked_name(name).size() != name.size(); }

// The logs that this is by custom a rotation of, longest first: "app.log" for "app.log.1",
// "app.log-20260301.gz" or "app.log.old".
std::vector<std::string_view> logs_rotated_to(std::string_view name);
bool is_rotation_of(std::string_view name, std::string_view log);
// 3 for "app.log.3.gz", which is older than "app.log.2". 0 for a name with a date, or with no number.
int rotation_count(std::string_view name);
// Also "app-2.log" or "app.log.a", which may as well be something else.
bool may_be_rotation_of(std::string_view name, std::string_view log);
// Whether two names differ only in their numbers, apart from any in the name of the log.
bool are_named_alike(std::string_view first, std::string_view second, std::string_view log);

}  // namespace skewmon::internal
