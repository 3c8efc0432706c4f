#include "receiver/decoder.h"

#include <fmt/core.h>
#include <xxhash.h>

#include "base/limits.h"
#include "input/line_reader.h"
#include "receiver/pushed_event.h"
#include "receiver/request_body.h"
#include "spans/export_limits.h"
#include "spans/line_action.h"
#include "trace/line_parsers.h"

namespace skewmon::internal {
namespace {

// Holds a usual batch, which then needs no new memory.
constexpr size_t kArenaBlock = 1U << 20U;
// Each costs an exception, so a body that is not JSON Lines at all is given up on.
constexpr uint64_t kMostUnreadLines = 1000;

// These are journalled, so they must never change.
std::string receipt_id(HttpRoute::Signal signal, std::string_view bytes) {
  XXH128_canonical_t id;
  XXH128_canonicalFromHash(&id,
                           XXH3_128bits_withSeed(bytes.data(), bytes.size(), static_cast<uint64_t>(signal)));
  return {std::begin(id.digest), std::end(id.digest)};
}
uint64_t digest_of(std::string_view body) { return XXH3_64bits(body.data(), body.size()); }

void check_room(const Delivery& delivery) {
  if (delivery.origins.size() > kMostEventsPerPush)
    throw TooLarge(
        fmt::format("the body makes more than {} events; send smaller batches", kMostEventsPerPush));
}

// Without a start that can be trusted, the span may lie anywhere.
void note_loss(const otlp::Span& span, Delivery& out) {
  const auto last = static_cast<uint64_t>(kLastInstant.ns);
  if (out.loss && !out.loss->stamps) return;
  if (span.start_ns() == 0 || span.start_ns() > last || span.end_ns() < span.start_ns()) {
    out.loss.emplace();
    return;
  }
  const Instant from{static_cast<int64_t>(span.start_ns())};
  const Instant to{static_cast<int64_t>(std::min(span.end_ns(), last))};
  const auto [first, second] = out.loss ? *out.loss->stamps : std::pair(from, to);
  out.loss = {std::pair(std::min(first, from), std::max(second, to))};
}

}  // namespace

Decoder::Decoder(std::shared_ptr<const Config> config, HostId self, Warn warn)
    : config_(std::move(config)),
      hosts_(*config_->hosts),
      self_(self),
      warn_(std::move(warn)),
      spans_(*config_),
      logs_(*config_, {}, rule_counts_),
      machines_(hosts_),
      arena_block_(kArenaBlock) {}

Delivery Decoder::decode(const RequestHead& head, std::string body, Duration received, v1::Push spare) {
  const HttpRoute route = HttpRoute::of(head);
  if (route.is_compressed) body = gunzip(body);
  Delivery delivery{std::move(spare)};
  delivery.push.set_sent_monotonic_ns(received.ns);
  items_ = 0;
  strands_.clear();
  if (route.signal == HttpRoute::Signal::kEvents) {
    if (!head.idempotency_key.empty())
      delivery.receipt.set_id(receipt_id(route.signal, head.idempotency_key));
    delivery.receipt.set_digest(digest_of(body));
    read_lines(std::move(body), delivery);
    return delivery;
  }
  // Spans and log records carry their ids and times, so the same bytes are the same batch.
  delivery.receipt.set_id(receipt_id(route.signal, body));
  if (route.signal == HttpRoute::Signal::kTraces) read_export<otlp::Traces>(route, body, delivery);
  if (route.signal == HttpRoute::Signal::kLogs) read_export<otlp::Logs>(route, body, delivery);
  return delivery;
}

template <typename Export>
void Decoder::read_export(const HttpRoute& route, std::string_view body, Delivery& out) {
  google::protobuf::ArenaOptions options;
  options.initial_block = arena_block_.data();
  options.initial_block_size = options.start_block_size = options.max_block_size = arena_block_.size();
  google::protobuf::Arena arena(options);
  Export& message = *google::protobuf::Arena::CreateMessage<Export>(&arena);
  route.is_protobuf ? parse_protobuf_body(body, message) : parse_json_body(body, document_, message);
  absl::flat_hash_map<std::string, bool> services;
  for (const auto& resource : message.resources()) {
    const size_t before = out.origins.size();
    read(resource, out);
    if (config_->deployments[self_].receiver.silence)
      services[Emitter::of(resource.resource()).service] |= out.origins.size() > before;
  }
  for (const auto& [name, gave_events] : services) out.services.push_back({name, gave_events});
}

std::string Decoder::belongs_elsewhere(HostId host) const {
  return fmt::format(
      "a rule gives it to host {}, but this is the daemon of {}; send it to that host's `otlp`",
      quote(hosts_[host].name), quote(hosts_[self_].name));
}

void Decoder::note_machine(const Emitter& emitter) {
  if (const std::optional<std::string> warning = machines_.observe(self_, emitter.instance)) warn_(*warning);
}

void Decoder::read(const otlp::ResourceSpans& resource, Delivery& out) {
  const auto is_new = [this](Strand strand, const otlp::Span& /*span*/) {
    return strands_.insert(strand).second;
  };
  spans_.match(resource, is_new, [&](const MatchedSpan& matched) { add_span(matched, out); });
}

void Decoder::add_span(const MatchedSpan& matched, Delivery& out) {
  const auto lost = std::find_if(matched.lost.begin(), matched.lost.end(),
                                 [&](const LostEvent& event) { return hosts_.owner(event.action) == self_; });
  const auto foreign = std::find_if(matched.events.begin(), matched.events.end(),
                                    [&](const Record& event) { return event.host != self_; });
  const Delivery::Origin origin{++items_, lost != matched.lost.end() || foreign != matched.events.end(),
                                matched.strand};
  for (const Record& record : matched.events) {
    if (record.host != self_) continue;
    v1::Event& event = *out.push.add_events();
    event.set_action(hosts_.action_name(record.action));
    event.mutable_key()->assign(record.key);
    event.set_stamp_ns(record.stamp.ns);
    if (!record.details.instance.empty()) event.mutable_instance()->assign(record.details.instance);
    out.origins.push_back(origin);
    note_machine(matched.emitter);
  }
  check_room(out);
  if (lost != matched.lost.end()) {
    note_refusal(out.receipt, items_,
                 fmt::format("{} is a span {}", quote(matched.span.name()), describe(lost->flaw)));
    note_loss(matched.span, out);
  } else if (foreign != matched.events.end()) {
    note_refusal(out.receipt, items_,
                 "an event of the span " + quote(matched.span.name()) +
                     " is not taken: " + belongs_elsewhere(foreign->host));
  }
}

void Decoder::read(const otlp::ResourceLogs& resource, Delivery& out) {
  std::string refusal;
  const auto event = [&](TraceLine line, const Emitter& emitter) {
    const ActionId action = action_of(line, hosts_, self_);
    if (hosts_.owner(action) != self_) {
      refusal = "a log record is not taken: " + belongs_elsewhere(hosts_.owner(action));
      return;
    }
    line.action = hosts_.action_name(action);
    add_to_push(line, hosts_[self_].name, config_->time_unit, out.push);
    out.origins.push_back({items_ + 1});
    note_machine(emitter);
  };
  const auto flaw = [&](const InputError& error) {
    refusal = printable(error.what());
    out.loss.emplace();
  };
  const auto end_of_record = [&] {
    ++items_;
    check_room(out);
    if (refusal.empty()) return;
    note_refusal(out.receipt, items_, std::exchange(refusal, {}));
    for (auto origin = out.origins.rbegin(); origin != out.origins.rend() && origin->item == items_; ++origin)
      origin->is_refused = true;
  };
  logs_.match(resource, {event, flaw, end_of_record});
}

void Decoder::add_line(TraceLine line, LineHosts& names, Delivery& out) const {
  std::string instance;
  DetailTexts details;
  if (!line.host.empty()) {
    const LineHost& machine = names.named(line.host);
    line.host = hosts_[machine.host].name;
    details = details_on(machine.instance, line.details, instance);
    line.details = &details;
  }
  add_to_push(line, hosts_[self_].name, config_->time_unit, out.push);
}

void Decoder::read_lines(std::string body, Delivery& out) {
  LineReader lines = LineReader::of_text("the body", std::move(body));
  const std::unique_ptr<LineParser> parser = json_parser({config_->time_unit, {}, config_->time_zone});
  LineHosts names(*config_, {}, full_names_);
  for (uint64_t read = 0; !lines.at_end(); check_room(out)) {
    try {
      const std::optional<std::string_view> text = lines.next();
      if (TraceLine line; text && parser->parse(*text, line)) {
        add_line(line, names, out);
        out.origins.push_back({static_cast<uint32_t>(lines.line_number())});
      }
    } catch (const InputError& error) {
      // It is the body that cannot be read, and not one line.
      if (lines.line_number() == read) throw;
      out.loss.emplace();
      note_refusal(out.receipt, static_cast<uint32_t>(lines.line_number()), printable(error.what()));
      if (out.receipt.refused_items() > kMostUnreadLines)
        throw InputError(fmt::format("over {} lines cannot be read; the first is line {}: {}",
                                     kMostUnreadLines, out.receipt.refusals(0).item(),
                                     out.receipt.refusals(0).reason()));
    }
    read = lines.line_number();
  }
}

}  // namespace skewmon::internal
