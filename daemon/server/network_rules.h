#pragma once

#include "config/config.h"

namespace skewmon::internal {

struct Endpoint {
  std::string host;  // without brackets; empty when the text is a port alone
  int port = 0;

  // From "tcp://host:port", "host:port" or "port", as the TOML file has checked them.
  static Endpoint parse(std::string_view text);
  [[nodiscard]] bool is_loopback() const;
};

bool uses_keys(const Config& config);

// Throws InputError unless daemons can run on this file, and safely.
void check_network_rules(const Config& config);

}  // namespace skewmon::internal
