// The daemon's one loop: wait, hand the node what has come, let it step, and only then answer.
#pragma once

#include "server/chrony_socket.h"
#include "server/config_loader.h"
#include "server/local_sockets.h"
#include "server/peer_sockets.h"
#include "server/receiver.h"
#include "signals.h"
#include "web/http_server.h"

namespace skewmon::internal {

struct ServerOptions {
  std::string directory;
  std::string key_file;
  Duration clock_offset;
  bool replay = false;
};

class Server {
 public:
  Server(const Config& config, HostId self, const ServerOptions& options);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  Server(Server&&) = delete;
  Server& operator=(Server&&) = delete;
  ~Server() { directory_.remove_sockets(); }

  // Until SIGTERM or SIGINT.
  void run();

 private:
  bool turn();
  void wait();
  void begin_reload();
  void finish_reload();
  void check_directory(Duration now);
  void consult_chrony(Now now);
  Now tick();

  HostId self_;
  Duration clock_offset_;
  Signals signals_{SIGTERM, SIGINT, SIGHUP};
  Directory directory_;
  std::shared_ptr<zmq::context_t> context_;
  PeerSockets peers_;
  std::unique_ptr<HttpServer> http_;
  HttpReceiver receiver_;
  Journal journal_;
  Node node_;
  LocalSockets local_;
  std::optional<ChronySocket> chrony_;
  ConfigLoader loader_;
  bool reloads_again_ = false;  // the load under way may have read the file before the last SIGHUP
  FileDescriptor timer_;
  Duration timer_set_for_;
  Duration directory_checked_at_;
  bool has_stepped_ = false;
  std::vector<zmq::pollitem_t> items_;
};

}  // namespace skewmon::internal
