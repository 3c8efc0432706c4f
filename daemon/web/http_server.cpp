#include "web/http_server.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>
#include <httplib.h>
#include <re2/re2.h>

#include "base/text.h"
#include "client/connection.h"
#include "report/entry_output.h"
#include "report/status_output.h"
#include "server/network_rules.h"
#include "web/metrics.h"
#include "web/report.h"

namespace skewmon::internal {
namespace {

constexpr size_t kHttpThreads = 8;
constexpr Duration kHttpPatience = 2 * kSecond;
constexpr const char* kPlainText = "text/plain; charset=utf-8";

// cpp-httplib compresses the types that it knows exactly, with a Brotli setting that takes seconds.
constexpr const char* kJson = "application/json; charset=utf-8";

// A page from elsewhere can point its own name at loopback, but cannot make the browser leave that name out.
bool names_loopback(const std::string& host_header) {
  static const RE2 kLoopback(R"((?i)(?:|localhost|127(?:\.\d+){3}|\[::1\])(?::\d+)?)");
  return RE2::FullMatch(host_header, kLoopback);
}

void answer_readiness(const v1::Status& status, httplib::Response& response) {
  std::string missing;
  for (const v1::Status::Host& host : status.hosts()) {
    const auto link = host.link();
    if (link == v1::Status::Host::LINK_WAITING || link == v1::Status::Host::LINK_SILENT ||
        link == v1::Status::Host::LINK_MISMATCH) {
      missing += fmt::format("host {}: {}\n", host.name(), name_of(link));
    }
  }
  if (!missing.empty()) response.status = 503;
  response.set_content(missing.empty() ? "ready\n" : missing, kPlainText);
}

void answer_verdicts(const std::string& directory, const httplib::Request& request,
                     httplib::Response& response) {
  uint64_t from = 1;
  if (request.has_param("from") && !absl::SimpleAtoi(request.get_param_value("from"), &from)) {
    response.status = 400;
    return response.set_content("`from` must be the number of a line\n", kPlainText);
  }
  v1::WatchRequest question;
  question.set_from(from);
  question.set_no_wait(true);
  const std::optional<v1::WatchReply> reply =
      Connection(directory, kVerdictsSocket).ask(question, kHttpPatience);
  if (!reply) throw Unreachable(directory);
  const auto append = [](std::string* out, const v1::Entry& entry) { *out += to_json(entry); };
  response.set_content(
      fmt::format(R"({{"stream":"{}","next":{},"missed":{},"entries":[{}]}})", reply->stream(), reply->next(),
                  reply->missed(), absl::StrJoin(reply->entries(), ",", append)),
      kJson);
}

}  // namespace

HttpServer::HttpServer(const std::string& address, std::string directory)
    : directory_(std::move(directory)), server_(std::make_unique<httplib::Server>()) {
  Endpoint endpoint = Endpoint::parse(address);
  if (endpoint.host.empty()) endpoint.host = "127.0.0.1";
  server_->new_task_queue = [] { return new httplib::ThreadPool(kHttpThreads); };
  // The default sets SO_REUSEPORT, with which two daemons would share a port unawares.
  server_->set_socket_options([](socket_t socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  server_->set_payload_max_length(0).set_keep_alive_timeout(1).set_read_timeout(2);
  server_->set_default_headers(
      {{"X-Content-Type-Options", "nosniff"}, {"Cache-Control", "no-store"}, {"X-Frame-Options", "DENY"}});
  server_->set_pre_routing_handler(
      [local = endpoint.is_loopback()](const httplib::Request& request, httplib::Response& response) {
        if (request.method != "GET" && request.method != "HEAD") {
          response.status = 405;
          response.set_content("this server is read-only; use GET\n", kPlainText);
        } else if (local && !names_loopback(request.get_header_value("Host"))) {
          response.status = 403;
          response.set_content("this server listens on loopback; address it as localhost or 127.0.0.1\n",
                               kPlainText);
        }
        return response.body.empty() ? httplib::Server::HandlerResponse::Unhandled
                                     : httplib::Server::HandlerResponse::Handled;
      });
  add_routes();
  if (!server_->bind_to_port(endpoint.host, endpoint.port)) {
    throw std::runtime_error("cannot serve HTTP on " + printable(address) +
                             "; stop what uses that port, or change `http`");
  }
  thread_ = std::thread([this] {
    server_->listen_after_bind();
    has_ended_ = true;
  });
}

HttpServer::~HttpServer() {
  // stop() does nothing until the thread has begun to listen.
  while (!server_->is_running() && !has_ended_) std::this_thread::yield();
  server_->stop();
  thread_.join();
}

void HttpServer::add_routes() {
  const auto route = [this](const char* path, auto answer) {
    server_->Get(path, [answer](const httplib::Request& request, httplib::Response& response) {
      try {
        answer(request, response);
      } catch (const std::runtime_error&) {
        response.status = 503;
        response.set_content("the daemon does not answer; see its log\n", kPlainText);
      }
    });
  };
  const auto status = [this] { return fetch_status(directory_, kHttpPatience); };
  route("/", [page = live_page()](const auto&, auto& response) {
    response.set_content(page, "text/html; charset=utf-8");
  });
  route("/metrics", [=](const auto&, auto& response) {
    response.set_content(to_metrics(status()), "text/plain; version=0.0.4; charset=utf-8");
  });
  route("/healthz", [this](const auto&, auto& response) {
    describe_daemon(directory_, {}, kHttpPatience);
    response.set_content("ok\n", kPlainText);
  });
  route("/readyz", [=](const auto&, auto& response) { answer_readiness(status(), response); });
  route("/api/status", [=](const auto&, auto& response) { response.set_content(to_json(status()), kJson); });
  route("/api/verdicts",
        [this](const auto& request, auto& response) { answer_verdicts(directory_, request, response); });
}

}  // namespace skewmon::internal
