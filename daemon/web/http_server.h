// Metrics, health and the live page, read-only. It has threads of its own and asks the daemon as any client
// would, so a slow browser cannot hold up monitoring, and a stuck daemon shows as unhealthy.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <thread>

namespace httplib {
class Server;
}

namespace skewmon::internal {

class HttpServer {
 public:
  // `address` is "host:port", or a port on loopback.
  HttpServer(const std::string& address, std::string directory);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  HttpServer(HttpServer&&) = delete;
  HttpServer& operator=(HttpServer&&) = delete;
  ~HttpServer();

 private:
  void add_routes();

  std::string directory_;
  std::unique_ptr<httplib::Server> server_;
  std::atomic<bool> has_ended_ = false;
  std::thread thread_;
};

}  // namespace skewmon::internal
