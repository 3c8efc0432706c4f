#include "server/server.h"

#include <spdlog/spdlog.h>
#include <sys/timerfd.h>
#include <systemd/sd-daemon.h>

#include <random>

#include "base/text.h"
#include "server/machine_clock.h"
#include "server/network_rules.h"

namespace skewmon::internal {
namespace {

enum Item : uint8_t {
  kSignalsItem,
  kTimerItem,
  kLoaderItem,
  kEventsItem,
  kVerdictsItem,
  kReceiverItem,
  kFirstPeerItem
};

std::optional<KeyPair> own_keys(const Config& config, HostId self, const std::string& key_file) {
  const std::string& name = (*config.hosts)[self].name;
  if (!uses_keys(config) && key_file.empty()) return std::nullopt;
  const std::string path = key_file.empty() ? default_key_file(config.path, name) : key_file;
  KeyPair keys = load_key_file(path);
  if (keys.public_key != config.deployments[self].public_key) {
    config.deployments[self].source.fail(
        fmt::format("the secret key {} does not go with the `public_key` of host {}; use that host's key, or "
                    "set public_key = \"{}\"",
                    printable(path), quote(name), keys.public_key));
  }
  return keys;
}

NodeOptions node_options(bool replay) {
  std::random_device random;
  return {replay, uint64_t{random()} << 32U | random(), boot_id(), [](const v1::Notice& notice) {
            const bool is_good =
                notice.kind() == "recovered" || notice.kind() == "started" || notice.kind() == "reloaded";
            spdlog::log(is_good ? spdlog::level::info : spdlog::level::warn, "{}",
                        printable(notice.message()));
          }};
}

void require_same_sockets(const Config& running, const Config& wanted, HostId self) {
  const auto fixed = [self](const Config& config) {
    const Deployment& own = config.deployments[self];
    return std::tie(own.address, own.listen, own.public_key, own.http, own.chrony_port,
                    config.daemon.durability);
  };
  if (fixed(running) != fixed(wanted)) {
    throw InputError(
        "this host's address, listen, public_key, http or chrony_port has changed, or `durability` has; that "
        "takes a restart");
  }
}

}  // namespace

// What can be refused comes before the journal, so that a start that fails leaves no trace in it.
Server::Server(const Config& config, HostId self, const ServerOptions& options)
    : self_(self),
      clock_offset_(options.clock_offset),
      directory_(options.directory),
      context_(shared_context()),
      peers_(*context_, config, self, own_keys(config, self, options.key_file)),
      http_(config.deployments[self].http.empty()
                ? nullptr
                : std::make_unique<HttpServer>(config.deployments[self].http, options.directory)),
      receiver_(config, self, options.replay),
      journal_(directory_.file("journal.db"), config.daemon.durability == Durability::kPower),
      node_(config, self, journal_, node_options(options.replay), read_clocks(clock_offset_)),
      local_(*context_, directory_),
      timer_(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK)) {
  if (!timer_.is_open()) throw std::runtime_error("cannot create a timer: " + last_os_error());
  if (node_.wants_chrony()) chrony_.emplace(config.deployments[self].chrony_port, clock_offset_);
  directory_.share_sockets(config.daemon.socket_group);
  peers_.follow(node_, steady_now());
}

void Server::run() {
  spdlog::info("host {} is up in {}", quote(node_.name()), printable(directory_.path()));
  sd_notify(0, "READY=1");
  try {
    while (turn()) {
    }
    sd_notify(0, "STOPPING=1");
    node_.stop();
  } catch (const StorageError& error) {
    local_.refuse_all(error.what());
    throw;
  }
  spdlog::info("stopped");
}

Now Server::tick() {
  const Now now = read_clocks(clock_offset_);
  node_.set_time(now);
  return now;
}

bool Server::turn() {
  wait();
  Now now = tick();
  consult_chrony(now);
  if (items_[kEventsItem].revents != 0) local_.receive_requests(node_, [this] { tick(); });
  if (items_[kVerdictsItem].revents != 0) local_.receive_watches(now.steady);
  if (items_[kReceiverItem].revents != 0) receiver_.deliver(node_, [this] { tick(); });
  peers_.receive(node_, std::span(items_).subspan(kFirstPeerItem), [this] { return tick().steady; });
  if (items_[kLoaderItem].revents != 0) finish_reload();
  const int signal = items_[kSignalsItem].revents != 0 ? signals_.take() : 0;
  if (signal == SIGHUP) begin_reload();

  now = tick();
  check_directory(now.steady);
  const NodeOutput output = node_.step(local_.awaited_date());
  peers_.send(output);
  receiver_.answer();
  local_.reply(node_, now.steady, [this](v1::Status& status) {
    peers_.add_traffic(status);
    if (const std::optional<v1::Status::KernelClock> clock = kernel_clock())
      *status.mutable_kernel_clock() = *clock;
  });
  journal_.flush_wal();
  node_.end_step(read_clocks(clock_offset_));
  peers_.reconnect_the_silent(node_, now.steady);
  return signal == 0 || signal == SIGHUP;
}

void Server::consult_chrony(Now now) {
  if (!chrony_) return;
  if (items_.back().revents != 0) {
    if (const std::optional<ChronyReport> report = chrony_->receive()) node_.on_chrony(*report);
  }
  if (now.steady < chrony_->next_question()) return;
  if (chrony_->is_unanswered()) node_.on_chrony({.state = v1::Status::Chrony::STATE_ABSENT, .asked = now});
  chrony_->ask(now);
}

// A poll's own timeout counts milliseconds, and a verdict should not wait for the next one.
void Server::wait() {
  items_ = {{nullptr, signals_.fd(), ZMQ_POLLIN, 0},
            {nullptr, timer_.get(), ZMQ_POLLIN, 0},
            {nullptr, loader_.fd(), ZMQ_POLLIN, 0},
            {local_.events_socket().handle(), 0, ZMQ_POLLIN, 0},
            {local_.verdicts_socket().handle(), 0, ZMQ_POLLIN, 0},
            {nullptr, receiver_.fd(), ZMQ_POLLIN, 0}};
  peers_.add_poll_items(items_);
  Duration due = has_stepped_ ? node_.next_step() : Duration{};
  if (chrony_) {
    items_.push_back({nullptr, chrony_->fd(), ZMQ_POLLIN, 0});
    due = std::min(due, chrony_->next_question());
  }
  has_stepped_ = true;
  if (due <= steady_now()) return wait_for(items_.data(), items_.size(), {});
  if (std::exchange(timer_set_for_, due) != due) {
    const itimerspec alarm{{}, {due.ns / kSecond.ns, due.ns % kSecond.ns}};
    timerfd_settime(timer_.get(), TFD_TIMER_ABSTIME, &alarm, nullptr);
  }
  wait_for(items_.data(), items_.size(), kSecond);
}

// With its sockets gone nobody can report an event, so the daemon must not go on vouching that there is none.
void Server::check_directory(Duration now) {
  if (now - directory_checked_at_ < kMillisecond) return;
  directory_checked_at_ = now;
  if (directory_.is_in_place()) return;
  throw StorageError(fmt::format(
      "the directory {} was deleted or moved; start the daemon again, and the others will mark what was lost",
      printable(directory_.path())));
}

void Server::begin_reload() {
  reloads_again_ = loader_.is_loading();
  if (reloads_again_) return;
  sd_notify(0, "RELOADING=1");
  loader_.start(node_.config().path);
}

void Server::finish_reload() {
  try {
    Config config = loader_.take();
    check_network_rules(config);
    if (!config.daemon.socket_group.empty()) group_named(config.daemon.socket_group);
    node_.check_reload(config);
    require_same_sockets(node_.config(), config, self_);
    directory_.share_sockets(config.daemon.socket_group);
    try {
      receiver_.configure(config);
    } catch (const std::runtime_error& error) {
      throw InputError(error.what());
    }
    for (const std::string& warning : config.warnings()) spdlog::warn("{}", printable(warning));
    node_.reload(std::move(config));
    peers_.follow(node_, steady_now());
    node_.notice("reloaded", "the file was reloaded");
  } catch (const InputError& error) {
    node_.notice("reload_failed",
                 "the file was not reloaded, and the running one stays in force: " + printable(error.what()));
  }
  sd_notify(0, "READY=1");
  if (reloads_again_) begin_reload();
}

}  // namespace skewmon::internal
