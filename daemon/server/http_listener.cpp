#include "server/http_listener.h"

#include <absl/strings/numbers.h>
#include <fmt/core.h>
#include <microhttpd.h>
#include <netdb.h>

#include <array>

#include "base/text.h"
#include "spans/export_limits.h"

namespace skewmon::internal {
namespace {

constexpr unsigned kMostConnections = 4096;
constexpr unsigned kIdleSeconds = 120;
constexpr size_t kMostReservedBytes = 1U << 18U;  // on the word of a header
constexpr size_t kMostGatheredBytes = 16 * kLargestBody;
// The library cannot answer in the middle of a body, so one that is refused is read on, up to this.
constexpr size_t kMostDiscardedBytes = 4 * kLargestBody;

FileDescriptor listening_socket(const Endpoint& endpoint) {
  const std::string host = endpoint.host.empty() ? "127.0.0.1" : endpoint.host;
  const auto fail = [&](const std::string& cause) {
    return std::runtime_error(
        fmt::format("cannot listen for OTLP on {} port {}: {}; free it, or change `otlp`", printable(host),
                    endpoint.port, cause));
  };
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int code = getaddrinfo(host == "localhost" ? "127.0.0.1" : host.c_str(),
                                   std::to_string(endpoint.port).c_str(), &hints, &found);
      code != 0)
    throw fail(gai_strerror(code));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> address(found, freeaddrinfo);
  FileDescriptor listener(socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int on = 1;
  if (!listener.is_open() || setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      bind(listener.get(), address->ai_addr, address->ai_addrlen) != 0 ||
      listen(listener.get(), SOMAXCONN) != 0)
    throw fail(last_os_error());
  return listener;
}

RequestHead head_of(MHD_Connection* connection, const char* path, const char* method) {
  const auto header = [&](const char* name) -> std::string {
    const char* value = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
    return value == nullptr ? "" : value;
  };
  return {method,
          path,
          header("Content-Type"),
          header("Content-Encoding"),
          header("Content-Length"),
          header("Authorization"),
          header("Idempotency-Key"),
          header("Origin")};
}

bool queue_answer(MHD_Connection* connection, HttpAnswer answer) {
  const std::unique_ptr<MHD_Response, void (*)(MHD_Response*)> response(
      MHD_create_response_from_buffer(answer.body.size(), answer.body.data(), MHD_RESPMEM_MUST_COPY),
      MHD_destroy_response);
  if (!response) return false;
  answer.headers.emplace_back("Content-Type", answer.content_type);
  answer.headers.emplace_back("X-Content-Type-Options", "nosniff");
  for (const auto& [name, value] : answer.headers)
    MHD_add_response_header(response.get(), name.c_str(), value.c_str());
  return MHD_queue_response(connection, answer.status, response.get()) == MHD_YES;
}

}  // namespace

struct HttpListener::Exchange {
  MHD_Connection* connection = nullptr;
  RequestHead head;
  std::string body;
  size_t size = 0;          // of the body so far, kept or not
  bool is_dropped = false;  // the body
  bool is_handed_over = false;
  std::optional<HttpAnswer> answer;  // set under Waiting::mutex, before the connection is resumed
};

HttpListener::HttpListener(const Endpoint& endpoint, TlsIdentity tls, Handler& handler)
    : tls_(std::move(tls)), handler_(handler) {
  const MHD_AccessHandlerCallback on_access = [](void* self, MHD_Connection* connection, const char* path,
                                                 const char* method, const char* /*version*/,
                                                 const char* upload, size_t* size, void** state) {
    try {
      const std::string_view part(upload, std::exchange(*size, 0));
      return static_cast<HttpListener*>(self)->proceed(connection, path, method, part, *state) ? MHD_YES
                                                                                               : MHD_NO;
    } catch (const std::exception&) {
      return MHD_NO;  // nothing may unwind through C, and senders try again after a hang-up
    }
  };
  const MHD_RequestCompletedCallback on_end = [](void* self, MHD_Connection* /*connection*/, void** state,
                                                 MHD_RequestTerminationCode /*how*/) {
    static_cast<HttpListener*>(self)->forget(std::exchange(*state, nullptr));
  };
  const FileDescriptor listener = listening_socket(endpoint);
  const bool is_secure = !tls_.certificate.empty();
  std::array<MHD_OptionItem, 3> tls_options{{{MHD_OPTION_HTTPS_MEM_CERT, 0, tls_.certificate.data()},
                                             {MHD_OPTION_HTTPS_MEM_KEY, 0, tls_.key.data()},
                                             {MHD_OPTION_END, 0, nullptr}}};
  // The library closes the copy. It may or may not do so when it fails, and one descriptor is cheaper than a
  // guess.
  daemon_ = MHD_start_daemon(
      MHD_USE_EPOLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME | (is_secure ? MHD_USE_TLS : MHD_NO_FLAG), 0,
      nullptr, nullptr, on_access, this, MHD_OPTION_LISTEN_SOCKET, dup(listener.get()),
      MHD_OPTION_NOTIFY_COMPLETED, on_end, this, MHD_OPTION_CONNECTION_LIMIT, kMostConnections,
      MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds, MHD_OPTION_ARRAY, &tls_options[is_secure ? 0 : 2],
      MHD_OPTION_END);
  if (daemon_ != nullptr) return;
  shutdown(listener.get(), SHUT_RDWR);
  if (!is_secure) throw std::runtime_error("cannot start the OTLP receiver: " + last_os_error());
  throw InputError(
      "`otlp_certificate_file` and `otlp_key_file` must be a certificate and its unencrypted key, in PEM");
}

HttpListener::~HttpListener() {
  {
    const std::lock_guard lock(waiting_->mutex);
    waiting_->is_closing = true;
    for (const std::shared_ptr<Exchange>& exchange : std::exchange(waiting_->exchanges, {}))
      MHD_resume_connection(exchange->connection);
  }
  MHD_stop_daemon(daemon_);
}

bool HttpListener::proceed(MHD_Connection* connection, const char* path, const char* method,
                           std::string_view upload, void*& state) {
  if (state == nullptr) {
    RequestHead head = head_of(connection, path, method);
    if (std::optional<HttpAnswer> refusal = handler_.on_head(head))
      return queue_answer(connection, std::move(*refusal));
    state = new std::shared_ptr<Exchange>(std::make_shared<Exchange>(Exchange{connection, std::move(head)}));
    return true;
  }
  const std::shared_ptr<Exchange>& exchange = *static_cast<std::shared_ptr<Exchange>*>(state);
  if (!upload.empty()) return gather(*exchange, upload);
  if (!exchange->is_dropped && !exchange->is_handed_over) return hand_over(exchange);
  const std::lock_guard lock(waiting_->mutex);
  return exchange->answer && queue_answer(connection, std::move(*exchange->answer));
}

bool HttpListener::gather(Exchange& exchange, std::string_view upload) {
  exchange.size += upload.size();
  if (exchange.is_dropped) return exchange.size <= kMostDiscardedBytes;
  if (exchange.size <= kLargestBody && gathered_bytes_ + upload.size() <= kMostGatheredBytes) {
    if (size_t length = 0; exchange.body.empty() && absl::SimpleAtoi(exchange.head.content_length, &length))
      exchange.body.reserve(std::min(length, kMostReservedBytes));
    exchange.body += upload;
    gathered_bytes_ += upload.size();
    return true;
  }
  gathered_bytes_ -= std::exchange(exchange.body, {}).size();
  exchange.is_dropped = true;
  exchange.answer = handler_.on_overflow(exchange.head, exchange.size > kLargestBody);
  return true;
}

bool HttpListener::hand_over(const std::shared_ptr<Exchange>& exchange) {
  {
    const std::lock_guard lock(waiting_->mutex);
    if (waiting_->is_closing) return false;
    waiting_->exchanges.insert(exchange);
    MHD_suspend_connection(exchange->connection);
  }
  exchange->is_handed_over = true;
  gathered_bytes_ -= exchange->body.size();
  handler_.on_request(exchange->head, std::exchange(exchange->body, {}),
                      [waiting = waiting_, exchange](HttpAnswer answer) {
                        const std::lock_guard lock(waiting->mutex);
                        if (waiting->exchanges.erase(exchange) == 0) return;
                        exchange->answer = std::move(answer);
                        MHD_resume_connection(exchange->connection);
                      });
  return true;
}

void HttpListener::forget(void* state) {
  const std::unique_ptr<std::shared_ptr<Exchange>> exchange(static_cast<std::shared_ptr<Exchange>*>(state));
  if (exchange) gathered_bytes_ -= (*exchange)->body.size();
}

}  // namespace skewmon::internal
