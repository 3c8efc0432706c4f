// Where the receiver listens, and the secrets that guard it, as read from their files.
#pragma once

#include "server/http_listener.h"

namespace skewmon::internal {

struct ReceiverAccess {
  std::string address;  // empty when it is off
  std::string token;
  TlsIdentity tls;

  // Throws InputError with the host's place in the file.
  static ReceiverAccess load(const Config& config, HostId self);
};

}  // namespace skewmon::internal
