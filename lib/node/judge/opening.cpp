#include "node/judge/opening.h"

#include <fmt/core.h>

#include <algorithm>

#include "checkpoint/reader.h"
#include "stored/dates.h"
#include "stored/definition.h"
#include "stored/skews.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

bool is_untouched(const Stream& stream) { return !stream.highest_stamp(); }

// From this date on, no event of the property's hosts is in the journal yet.
std::optional<Instant> first_unheard_date(const JudgeContext& context, const Property& property,
                                          std::optional<Instant> now) {
  std::optional<Instant> from = std::max(now, context.origin);
  for (const HostId host : property.listened()) {
    const Stream& stream = *context.streams[host];
    if (const std::optional<Instant> stamp = stream.highest_stamp())
      from = std::max(from, std::optional(stream.skews().interval(*stamp).latest + kNanosecond));
  }
  return from;
}

void announce_start(const JudgeContext& context, const Property& property, const char* what, Instant from) {
  v1::Notice notice;
  notice.set_kind("started");
  notice.set_property(property.name());
  notice.set_message(fmt::format("property {} {} from {}", quote(property.name()), what, to_text(from)));
  notice.set_from_ns(from.ns);
  context.verdicts.notice(notice);
}

// No verdict from before the restart is dated later: it is the frontier that the journal allowed then.
std::optional<Instant> judged_at_most_through(const JudgeContext& context, const stored::Checkpoint& header) {
  std::optional<Instant> through = kLastInstant;
  for (const stored::Checkpoint::Input& input : header.inputs()) {
    const std::optional<SkewHistory> skews = decode(input.skews());
    if (!skews) throw DamagedState();
    if (input.has_left()) continue;
    std::optional<Instant> frontier = date_if(input.has_joined_ns(), input.joined_ns());
    if (input.has_watermark_ns())
      frontier = std::max(frontier, std::optional(skews->frontier({input.watermark_ns()})));
    if (const Stream* stream = context.stream_of(input.host()))
      frontier = std::max(frontier, stream->frontier());
    through = std::min(through, frontier);
  }
  return header.has_swept_ns() ? std::max(through, std::optional(Instant{header.swept_ns()})) : through;
}

// A crash loses watermarks that gave no verdict, so any event of the journal may have had a run.
std::optional<Instant> last_journalled_stamp(const JudgeContext& context, const Property& property) {
  std::optional<Instant> last;
  for (const HostId host : property.listened()) {
    const v1::StoredStream& stream = context.streams[host]->state();
    if (stream.has_last_stamp_ns()) last = std::max(last, std::optional(Instant{stream.last_stamp_ns()}));
  }
  return last;
}

void remember_former_settings(const stored::Checkpoint& header, Instant until, Sweep& sweep) {
  FormerSettings former = sweep.state().former.value_or(FormerSettings{});
  former.until = until;
  former.max_keys = std::max(former.max_keys, header.settings().max_keys());
  former.max_states = std::max(former.max_states, header.settings().max_states());
  std::vector<std::string_view> hosts;
  for (size_t input = 0; input < sweep.inputs().size(); ++input) hosts.emplace_back(sweep.host_of(input));
  for (const stored::Checkpoint::Input& input : header.inputs()) {
    if (std::binary_search(hosts.begin(), hosts.end(), input.host())) continue;
    for (const v1::SkewPeriod& period : input.skews())
      former.largest_skew = std::max(former.largest_skew, Duration{period.skew_ns()});
  }
  sweep.state().former = former;
}

void connect_inputs(const JudgeContext& context, const Property& property, const stored::Checkpoint& header,
                    std::optional<Instant> judged, OpenedSweep& opened) {
  for (size_t index = 0; index < opened.sweep->inputs().size(); ++index) {
    Input& input = opened.sweep->input(index);
    const std::string& name = opened.sweep->host_of(index);
    const std::optional<HostId> host = context.hosts->find_host(name);
    const stored::Checkpoint::Input* stored = find_input(header, name);
    const bool was_heard = stored != nullptr && !stored->has_left();
    input.has_left =
        !host || !std::binary_search(property.listened().begin(), property.listened().end(), *host);
    if (!input.has_left && !was_heard) input.joined = judged;
    // A host that joins had none of these actions before.
    opened.rows.push_back(input.has_left ? 0
                                         : (was_heard ? stored->row() : context.streams[*host]->last_row()));
    opened.is_as_stored &= input.has_left != was_heard;
  }
}

// A stream may have told of a host's clock only after the checkpoint, and the file may no longer.
stored::Checkpoint header_for_unread_events(const JudgeContext& context, stored::Checkpoint header) {
  for (const stored::Checkpoint::Input& input : header.inputs()) {
    const Stream* stream = input.has_left() ? nullptr : context.stream_of(input.host());
    if (stream != nullptr &&
        !stream->skews().is_basic_after(date_if(input.has_watermark_ns(), input.watermark_ns())))
      header.set_sharp(true);
  }
  return header;
}

}  // namespace

std::optional<OpenedSweep> resume_sweep(const JudgeContext& context, const PropertyPtr& property,
                                        CheckpointStore& store) try {
  const stored::Checkpoint header = header_for_unread_events(context, store.header());
  const std::optional<Instant> origin = date_if(header.has_declared_origin_ns(), header.declared_origin_ns());
  if (!header.has_definition() || origin != context.origin) return std::nullopt;
  const std::unique_ptr<CheckpointReader> reader = CheckpointReader::open(header, property, *context.hosts);
  if (!reader) return std::nullopt;
  store.read_parts([&](std::string_view part) { reader->read_part(part); });
  OpenedSweep opened{reader->finish(), {}, header.absences()};
  opened.is_as_stored = is_same(header.definition(), definition_of(opened.sweep->property())) &&
                        header.settings().max_keys() == property->spec().max_keys &&
                        header.settings().max_states() == property->spec().max_states;
  const std::optional<Instant> judged = judged_at_most_through(context, header);
  connect_inputs(context, *property, header, judged, opened);
  const std::optional<Instant> until = std::max(judged, last_journalled_stamp(context, *property));
  if (!opened.is_as_stored && until) remember_former_settings(header, *until, *opened.sweep);
  return opened;
} catch (const DamagedState& error) {
  context.journal.damaged(error.what());
}

OpenedSweep begin_sweep(const JudgeContext& context, const PropertyPtr& property,
                        std::optional<Instant> now) {
  OpenedSweep opened{std::make_unique<Sweep>(property, share_of(property->spec(), context.self))};
  const Stream& own = *context.streams[context.self];
  const bool has_heard_peers =
      std::any_of(context.streams.begin(), context.streams.end(),
                  [&](const auto& s) { return s.get() != &own && !is_untouched(*s); });
  bool are_whole = !has_heard_peers;
  bool some_untouched = false;
  for (const HostId host : property->listened()) {
    const Stream& stream = *context.streams[host];
    are_whole &= is_untouched(stream) || stream.state().trimmed() == 0;
    some_untouched |= is_untouched(stream);
  }
  const bool is_from_origin = are_whole && some_untouched;
  for (const HostId host : property->listened()) {
    const Stream& stream = *context.streams[host];
    opened.rows.push_back(is_from_origin && !is_untouched(stream) ? 0 : stream.last_row());
  }
  const std::optional<Instant> from = first_unheard_date(context, *property, now);
  if (is_from_origin || !from) return opened;
  opened.sweep->start(*from, Beginning::kMidStream);
  announce_start(context, *property, "is new or has changed, and is monitored afresh", *from);
  return opened;
}

bool follow_share(const JudgeContext& context, const Property& property, Sweep& sweep,
                  std::optional<Instant> now) {
  const Share share = share_of(property.spec(), context.self);
  const Share before = sweep.state().shares.current();
  if (share == before) return false;
  const Instant from = first_unheard_date(context, property, now).value_or(kFirstInstant);
  sweep.change_share(share, from);
  if (share != Share::none() && before != Share{})
    announce_start(context, property, "has other keys here, and takes up the new ones", from);
  return true;
}

}  // namespace skewmon::internal
