#pragma once

#include <sys/resource.h>

namespace skewmon::internal {

// As many as the system lets this process have.
inline void allow_many_open_files() {
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

}  // namespace skewmon::internal
