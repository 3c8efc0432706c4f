// The names of journal records that more than their owners read. docs/journal.md has them all.
#pragma once

#include <string>

namespace skewmon::internal {

inline constexpr const char* kVerdictRows = "verdicts";
inline constexpr const char* kStreamPrefix = "stream/";

inline std::string stream_record(const std::string& host) { return kStreamPrefix + host; }
inline std::string actions_record(const std::string& host) { return "actions/" + host; }

}  // namespace skewmon::internal
