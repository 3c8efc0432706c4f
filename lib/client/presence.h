// How a client tells a daemon that is there but silent from none at all.
//
// A daemon holds a shared lock on a file, and the kernel drops it when the process ends. A client only asks
// whether it is held. The lock that keeps out a second daemon will not do: testing it means taking it.
#pragma once

#include <string>

#include "base/file.h"

namespace skewmon::internal {

inline constexpr const char* kPresenceFile = "presence";

// The daemon counts as present while the result is open. On failure it is not open, and errno says why.
FileDescriptor show_presence(const std::string& directory);
// False too when the caller may not look.
bool is_daemon_present(const std::string& directory);

}  // namespace skewmon::internal
