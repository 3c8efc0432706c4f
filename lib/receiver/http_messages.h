// HTTP as the receiver sees it, without sockets.
#pragma once

#include <string>
#include <vector>

namespace skewmon::internal {

// A header that is missing is empty.
struct RequestHead {
  std::string method;
  std::string path;
  std::string content_type;
  std::string content_encoding;
  std::string content_length;
  std::string authorization;
  std::string idempotency_key;
  std::string origin;
};

struct HttpAnswer {
  unsigned status = 200;
  std::string content_type;
  std::string body;
  std::vector<std::pair<std::string, std::string>> headers;
};

}  // namespace skewmon::internal
