// HTTP for many senders on one thread, which libmicrohttpd runs. An idle connection costs no thread, and an
// answer may be given later, from another.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <set>

#include "base/file.h"
#include "receiver/http_messages.h"
#include "server/network_rules.h"

struct MHD_Connection;
struct MHD_Daemon;

namespace skewmon::internal {

struct TlsIdentity {
  std::string certificate;  // PEM, as is the next; both are empty for plain HTTP
  std::string key;

  friend bool operator==(const TlsIdentity&, const TlsIdentity&) = default;
};

class HttpListener {
 public:
  // Call it at most once, from any thread. It does nothing once the listener is gone.
  using Respond = std::function<void(HttpAnswer)>;

  // Its methods run on the listener's thread.
  class Handler {
   public:
    virtual ~Handler() = default;
    // An answer here leaves the body unread.
    virtual std::optional<HttpAnswer> on_head(const RequestHead& head) = 0;
    // For a body that was dropped, as past its limit or as one too many to hold.
    virtual HttpAnswer on_overflow(const RequestHead& head, bool is_too_large) = 0;
    virtual void on_request(const RequestHead& head, std::string body, Respond respond) = 0;
  };

  // `handler` must outlive this. Throws InputError for a certificate or key that cannot be used, and
  // std::runtime_error for an address.
  HttpListener(const Endpoint& endpoint, TlsIdentity tls, Handler& handler);
  HttpListener(const HttpListener&) = delete;
  HttpListener& operator=(const HttpListener&) = delete;
  HttpListener(HttpListener&&) = delete;
  HttpListener& operator=(HttpListener&&) = delete;
  // Hangs up on requests that have no answer yet.
  ~HttpListener();

 private:
  struct Exchange;
  // The exchanges that wait for an answer. It outlives the listener for as long as a Respond does.
  struct Waiting {
    std::mutex mutex;
    std::set<std::shared_ptr<Exchange>> exchanges;
    bool is_closing = false;
  };

  // These return false to hang up.
  bool proceed(MHD_Connection* connection, const char* path, const char* method, std::string_view upload,
               void*& state);
  bool gather(Exchange& exchange, std::string_view upload);
  bool hand_over(const std::shared_ptr<Exchange>& exchange);
  void forget(void* state);

  TlsIdentity tls_;
  Handler& handler_;
  std::shared_ptr<Waiting> waiting_ = std::make_shared<Waiting>();
  size_t gathered_bytes_ = 0;  // of all bodies
  MHD_Daemon* daemon_ = nullptr;
};

}  // namespace skewmon::internal
