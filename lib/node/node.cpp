#include "node/node.h"

#include <fmt/core.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/version.h"
#include "node/ingest/source_watch.h"
#include "node/judge/departures.h"
#include "node/judge/migration.h"
#include "node/peers/agreement.h"

namespace skewmon::internal {
namespace {

constexpr std::string_view kIdentity = "identity";
// More batches than a power cut can have cost the journal.
constexpr uint64_t kNumbersSkipped = uint64_t{1} << 32U;
constexpr uint64_t kLargestSkippedNumber = uint64_t{1} << 51U;

std::string version_error(uint32_t version) {
  return fmt::format("the request has version {}, and this daemon speaks version {}; set `version`", version,
                     kProtocolVersion);
}

std::string flaw_of(const v1::Push& push) {
  if (static_cast<size_t>(push.events_size()) > kMostEventsPerPush) {
    return fmt::format("a push may hold at most {} events; split it", kMostEventsPerPush);
  }
  if (push.has_source() &&
      (push.source().name().empty() || push.source().name().size() > SourceWatch::kLongestName))
    return fmt::format("a source needs a name of 1 to {} bytes", SourceWatch::kLongestName);
  if (push.session().empty()) return {};
  if (push.session().size() > Sessions::kLongestId)
    return fmt::format("a session has at most {} bytes", Sessions::kLongestId);
  if (push.bookmark().size() > Sessions::kLongestBookmark)
    return fmt::format("a bookmark has at most {} bytes", Sessions::kLongestBookmark);
  if (push.number() == 0 || push.oldest_unanswered() > push.number())
    return "the pushes of a session are numbered from 1";
  if (push.oldest_unanswered() != 0 &&
      push.number() - push.oldest_unanswered() >= Sessions::kMostUnanswered) {
    return fmt::format("a session may have at most {} pushes unanswered; wait for replies",
                       Sessions::kMostUnanswered);
  }
  return {};
}

}  // namespace

Node::Node(Config config, HostId self, Journal& journal, NodeOptions options, Now now)
    : config_(std::move(config)),
      self_(self),
      journal_(journal),
      options_(std::move(options)),
      now_(now),
      verdicts_(journal, name(), config_.daemon.keep_verdicts, options_.echo),
      streams_(open_streams(journal, verdicts_, config_, self, options_, now)),
      intake_(journal, *streams_[self], config_, self, options_.replay, now),
      sessions_(journal),
      deliveries_(journal, intake_),
      judge_({journal, streams_, verdicts_, config_.hosts, self, options_.replay, config_.origin}),
      envelope_(config_, self, options_.replay, verdicts_),
      consumers_(streams_, verdicts_, envelope_, config_, self),
      suppliers_(journal, streams_, verdicts_, envelope_, self, options_.seed),
      clocks_(streams_, config_.hosts, self),
      silence_(streams_, verdicts_, config_.hosts),
      chrony_(verdicts_, (*config_.hosts)[self]),
      next_heartbeat_(now.steady),
      next_step_(now.steady + kDay),  // however long loading took, that was no freeze
      wanted_(config_.hosts->size()),
      trimmed_rows_(config_.hosts->size()) {
  const Host& host = (*config_.hosts)[self];
  streams_[self]->adopt_skews(SkewHistory(host.skew, host.clock), intake_.highest_stamp());
  judge_.configure(config_.properties, live_clock());
  const std::string last_boot = load_stored<v1::StoredIdentity>(journal, kIdentity).running_in_boot();
  if (!last_boot.empty() && last_boot != options_.boot && config_.daemon.durability == Durability::kProcess)
    intake_.skip_numbers(streams_[self]->state().position() + kNumbersSkipped);
  store_identity(options_.boot);
  follow_config();
  commit();
}

Streams Node::open_streams(Journal& journal, VerdictLog& verdicts, const Config& config, HostId self,
                           const NodeOptions& options, Now now) {
  const Hosts& hosts = *config.hosts;
  const auto identity = load_stored<v1::StoredIdentity>(journal, kIdentity);
  if (!identity.host().empty() && identity.host() != hosts[self].name) {
    throw InputError(fmt::format("this directory belongs to host {}; give each host its own --dir",
                                 quote(identity.host())));
  }
  if (!identity.host().empty() && identity.replay() != options.replay) {
    throw InputError(fmt::format(
        "this directory was made {} --replay, and stamps of the two kinds cannot mix; use another --dir",
        identity.replay() ? "with" : "without"));
  }
  migrate(journal, config, self);
  keep_departing_events(journal, hosts, options.replay ? std::nullopt : std::optional(now.wall));
  Stream::forget_others(journal, hosts);
  Streams streams;
  for (HostId host = 0; host < hosts.size(); ++host)
    streams.push_back(std::make_unique<Stream>(journal, verdicts, hosts[host]));
  if (streams[self]->state().epoch() == 0)
    streams[self]->begin_epoch(std::mt19937_64(~options.seed)() | 1U, std::nullopt);
  return streams;
}

void Node::store_identity(const std::string& running_in_boot) {
  v1::StoredIdentity identity;
  identity.set_host(name());
  identity.set_replay(options_.replay);
  identity.set_running_in_boot(running_in_boot);
  journal_.put(kIdentity, identity.SerializeAsString());
}

void Node::follow_config() {
  envelope_.configure(config_, judge_.keys_taken_up());
  suppliers_.configure(config_, judge_);
  std::map<HostId, SilenceWatch::Need> needs;
  const std::vector<HostId>& collected = config_.deployments[self_].collect;
  for (HostId host = 0; host < config_.hosts->size(); ++host) {
    const bool is_collected = std::binary_search(collected.begin(), collected.end(), host);
    if (host != self_ && (judge_.listens_to(host) || consumers_.serves(host) || is_collected))
      needs[host] = {config_.daemon.silence, is_collected};
  }
  silence_.watch(needs, now_);
}

void Node::check_reload(const Config& config) const {
  if (const std::string facts = agreed_facts(config, options_.replay); facts != envelope_.facts()) {
    throw InputError(first_difference(envelope_.facts(), facts, "in the new file") +
                     "; that takes a restart of every daemon");
  }
}

void Node::reload(Config config) {
  config.hosts = config_.hosts;
  config_ = std::move(config);
  verdicts_.set_keep(config_.daemon.keep_verdicts);
  intake_.configure(config_);
  intake_.seal(false, std::nullopt);
  judge_.configure(config_.properties, live_clock());
  consumers_.configure(config_);
  follow_config();
  next_heartbeat_ = now_.steady;
}

void Node::stop() {
  intake_.seal(false, std::nullopt);
  streams_[self_]->release_reservation();
  judge_.checkpoint();
  trim_streams();
  store_identity("");
  commit();
}

std::optional<Instant> Node::live_clock() const {
  return options_.replay ? std::nullopt : std::optional(intake_.clock());
}

void Node::set_time(Now now) {
  if (now.steady - std::max(next_step_, now_.steady) > config_.daemon.heartbeat) silence_.excuse_all(now);
  if (intake_.observe_clock(now, next_step_)) clocks_.forget_asked();
  now_ = now;
}

void Node::end_step(Now now) {
  const Duration took = now.steady - now_.steady;
  // Short of a freeze, only a step that took a push makes the watermark wait for clients. Else a daemon that
  // is always busy judging would never move it.
  if (took <= std::max(config_.daemon.max_delay, ClockWatch::kLeastFreeze))
    next_step_ = std::max(next_step_, now.steady);
  set_time(now);
  if (std::exchange(has_taken_push_, false)) intake_.yield_after(took);
}

v1::Reply Node::on_request(const v1::Request& request) {
  v1::Reply reply;
  reply.set_id(request.id());
  if (request.version() != kProtocolVersion) {
    reply.set_error(version_error(request.version()));
  } else if (request.has_describe()) {
    *reply.mutable_description() = description();
    sessions_.describe(request.describe().session(), *reply.mutable_description());
  } else if (request.has_get_status()) {
    reply.mutable_status();
  } else if (!request.has_push()) {
    reply.set_error("the request has no body that this daemon knows; set push, describe or get_status");
  } else if (const std::string flaw = flaw_of(request.push()); !flaw.empty()) {
    reply.set_error(flaw);
  } else {
    has_taken_push_ = true;
    try {
      *reply.mutable_push_result() =
          sessions_.answer(request.push(), [&] { return intake_.take(request.push(), backlog_refusal()); });
    } catch (const InputError& error) {
      reply.set_error(error.what());
    }
  }
  return reply;
}

v1::Description Node::description() const {
  v1::Description description;
  description.set_host(name());
  description.set_config(is_utf8(config_.path) ? config_.path : "");
  description.set_time_unit_ns(config_.time_unit.ns);
  description.set_time_zone(config_.time_zone);
  description.set_replay(options_.replay);
  description.set_lateness_ns(config_.deployments[self_].lateness.ns);
  description.set_max_delay_ns(config_.daemon.max_delay.ns);
  description.set_needs_every_age((*config_.hosts)[self_].clock.sharpens());
  if (!options_.replay) description.set_monitored_for_ns(intake_.monitored_for().ns);
  return description;
}

std::string Node::backlog_refusal() {
  const Stream& own = *streams_[self_];
  const bool was_full = backlog_is_full_;
  backlog_is_full_ = own.bytes() + intake_.held_bytes() >= config_.daemon.max_backlog;
  if (!backlog_is_full_) {
    if (was_full) notice("recovered", "the backlog has room again, and events are accepted");
    return {};
  }
  std::string waits_for = "a property here waits for another host";
  if (const auto slowest = consumers_.slowest(self_);
      slowest && own.row_of(slowest->second) <= judge_.saved_row(self_)) {
    waits_for = "host " + quote((*config_.hosts)[slowest->first].name) + " has not taken its events";
  }
  std::string reason = "the backlog has reached max_backlog_mb, as " + waits_for +
                       "; bring that host back, or raise the limit";
  if (!was_full) notice("backlog", "events are refused: " + reason);
  return reason;
}

std::optional<HostId> Node::on_demands(const v1::PeerMessage& message, v1::PeerMessage& answer) {
  const std::optional<HostId> peer = config_.hosts->find_host(message.sender());
  if (!envelope_.agrees(message) || !peer || peer == self_) {
    envelope_.address(answer, message.sender());
    return std::nullopt;
  }
  const v1::StoredStream& own = streams_[self_]->state();
  for (const v1::Demand& demand : message.demands()) {
    // The peer has batches that this journal has lost, as when it is restored from a copy.
    if (demand.host() == self_ && demand.epoch() == own.epoch() && demand.position() > own.position() &&
        demand.position() < kLargestSkippedNumber) {
      intake_.skip_numbers(demand.position());
    }
  }
  consumers_.on_demands(*peer, message, now_.wall);
  return peer;
}

void Node::on_supplies(HostId peer, v1::PeerMessage& message) {
  const std::string& expected = (*config_.hosts)[peer].name;
  if (message.sender() != expected) {
    return envelope_.refuse(expected,
                            "the daemon at its address says that it is host " + quote(message.sender()));
  }
  if (!envelope_.agrees(message)) return;
  if (message.has_probe() && !options_.replay)
    clocks_.on_answer(peer, message.probe(), now_.wall, 4 * config_.daemon.heartbeat);
  silence_.note_life(peer, now_);
  std::vector<std::pair<HostId, std::optional<Instant>>> before;
  for (const v1::Supply& supply : message.supplies()) {
    if (supply.host() < streams_.size())
      before.emplace_back(supply.host(), streams_[supply.host()]->watermark());
  }
  suppliers_.on_supplies(peer, message, [this](HostId host) { return has_room(host); });
  // A relay answers even when the host behind it is gone, so there only progress counts.
  for (const auto& [host, watermark] : before) {
    if (streams_[host]->watermark() > watermark) silence_.note_progress(host, now_);
  }
}

void Node::on_chrony(const ChronyReport& report) {
  intake_.observe_chrony(report);
  chrony_.observe(report);
}

// A full stream is left with its host, unless nothing else can make room.
bool Node::has_room(HostId host) const {
  const Stream& stream = *streams_[host];
  return stream.bytes() < config_.daemon.max_backlog || judge_.is_held_back_by(host) ||
         !judge_.listens_to(host);
}

NodeOutput Node::step(std::optional<Instant> until) {
  const bool is_heartbeat = now_.steady >= next_heartbeat_;
  if (is_heartbeat) {
    next_heartbeat_ = now_.steady + config_.daemon.heartbeat;
    silence_.check(now_);
    consumers_.dismiss_guests(now_.wall);
    clocks_.note_asked(now_.wall);
  }
  consumers_.lower_wanted(wanted_);
  intake_.seal(is_heartbeat, wanted_[self_]);
  judge_.release_keys(envelope_.sharing_alike());
  const Judge::Progress progress = judge_.advance();
  if (progress.has_new_interests) follow_config();
  if (progress.has_checkpointed || is_heartbeat || is_trimming_ || is_crowded()) trim_streams();
  bool has_more = ask_for_checkpoints(is_heartbeat) || progress.has_more || is_trimming_;
  commit();

  wanted_ = judge_.wanted_watermarks(until);
  NodeOutput output;
  has_more |= consumers_.supply(options_.replay, output.supplies);
  consumers_.lower_wanted(wanted_);
  suppliers_.demand(is_heartbeat ? std::optional(now_.wall) : std::nullopt, wanted_, consumers_,
                    output.demands);
  for (const std::unique_ptr<Stream>& stream : streams_) stream->drop_cache();
  next_step_ = has_more
                   ? now_.steady
                   : std::min(next_heartbeat_, intake_.next_due(wanted_[self_]).value_or(next_heartbeat_));
  return output;
}

bool Node::is_crowded() const {
  return std::any_of(streams_.begin(), streams_.end(),
                     [&](const auto& stream) { return stream->bytes() > config_.daemon.max_backlog / 2; });
}

bool Node::ask_for_checkpoints(bool is_heartbeat) {
  return judge_.ask_for_checkpoints(is_heartbeat && is_crowded() ? 1 : config_.daemon.max_backlog / 4);
}

// Lets go of what no checkpoint and no consumer needs any more.
void Node::trim_streams() {
  is_trimming_ = false;
  const uint64_t limit = config_.daemon.max_backlog;
  for (HostId host = 0; host < streams_.size(); ++host) {
    Stream& stream = *streams_[host];
    uint64_t row = judge_.saved_row(host);
    // A relay keeps more than the host itself can, so it only gives up on a consumer that goes round it.
    const auto slowest = consumers_.slowest(host);
    if (slowest && (host == self_ || stream.bytes() < 2 * limit))
      row = std::min(row, stream.row_of(slowest->second));
    if (row <= trimmed_rows_[host]) continue;
    is_trimming_ = !stream.trim(row);
    if (is_trimming_) return;
    trimmed_rows_[host] = row;
  }
}

void Node::commit() {
  sessions_.store();
  const auto must_store = [](const std::unique_ptr<Stream>& stream) { return stream->must_store(); };
  // A peer's watermark alone is not worth a write: after a restart it is sent again.
  if (!journal_.has_changes() && std::none_of(streams_.begin(), streams_.end(), must_store)) return;
  for (const std::unique_ptr<Stream>& stream : streams_) stream->store();
  journal_.commit();
}

v1::WatchReply Node::watch(const v1::WatchRequest& request) {
  v1::WatchReply reply;
  reply.set_id(request.id());
  if (request.version() != kProtocolVersion) {
    reply.set_error(version_error(request.version()));
    return reply;
  }
  reply.set_stream(streams_[self_]->state().epoch());
  const uint64_t end = verdicts_.last() + 1;
  const uint64_t from = request.from() == 0 ? end : std::min(request.from(), end);
  reply.set_missed(std::max(from, verdicts_.first()) - from);
  reply.set_next(verdicts_.read(from + reply.missed(),
                                [&](v1::Entry entry) { *reply.add_entries() = std::move(entry); }));
  reply.set_complete(request.has_until_ns() && reply.next() == end &&
                     judge_.is_reported_through({request.until_ns()}));
  return reply;
}

v1::Status Node::status() {
  v1::Status status;
  status.set_host(name());
  status.set_release(std::string(kRelease));
  status.set_replay(options_.replay);
  status.set_now_ns(now_.wall.ns);
  status.set_accepted_events(streams_[self_]->state().accepted_events());
  status.set_refused_events(streams_[self_]->state().refused_events());
  status.set_last_entry(verdicts_.last());
  status.set_max_backlog_bytes(config_.daemon.max_backlog);
  if (wants_chrony()) *status.mutable_chrony() = chrony_.last();
  judge_.describe(status);
  for (HostId id = 0; id < streams_.size(); ++id) {
    const Stream& stream = *streams_[id];
    v1::Status::Host& host = *status.add_hosts();
    host.set_name((*config_.hosts)[id].name);
    host.set_link(id == self_ ? v1::Status::Host::LINK_SELF : silence_.link(id));
    if (envelope_.disagrees(host.name())) host.set_link(v1::Status::Host::LINK_MISMATCH);
    host.set_skew_ns((*config_.hosts)[id].skew.ns);
    if (const std::optional<Instant> watermark = stream.watermark()) host.set_watermark_ns(watermark->ns);
    host.set_sequence(stream.state().position());
    host.set_backlog_bytes(stream.bytes());
    host.set_clock_suspect(stream.gaps().covers(v1::Gap::CAUSE_CLOCK, now_.wall));
    clocks_.describe(id, host);
  }
  return status;
}

}  // namespace skewmon::internal
