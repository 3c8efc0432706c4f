#include "node/judge/monitors.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "report/messages.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

// Events of one host that a property holds in memory before it stops reading.
constexpr size_t kMostQueued = 32'768;
// These two keep one step short, so that clients are not kept waiting.
constexpr size_t kBytesPerStep = 1U << 19U;
constexpr size_t kVerdictsPerStep = 512;
constexpr size_t kCheckpointPart = 1U << 20U;
constexpr uint64_t kBytesPerCheckpoint = 4U << 20U;
// Work that gives no verdict waits this long for a watermark, so that requests for those that do stand alone.
constexpr Duration kUnhurried = 50 * kMillisecond;

std::string record_name(const std::string& property) { return "property/" + property; }

}  // namespace

Monitors::Monitors(Journal& journal, Streams& streams, VerdictLog& verdicts, const Config& config,
                   HostId self, std::optional<Instant> now)
    : journal_(journal),
      streams_(streams),
      verdicts_(verdicts),
      hosts_(config.hosts),
      self_(self),
      replay_(!now),
      origin_(config.origin) {
  configure(config, now);
}

void Monitors::configure(const Config& config, std::optional<Instant> now) {
  std::vector<std::unique_ptr<Watched>> previous = std::exchange(watched_, {});
  std::set<std::string> names;
  for (const PropertyPtr& property : config.properties) {
    if (!property->is_monitored_by(self_)) continue;
    names.insert(property->name());
    const uint64_t fingerprint =
        property->fingerprint(*hosts_) ^ (origin_ ? static_cast<uint64_t>(origin_->ns) * 2 + 1 : 0);
    const auto same =
        std::find_if(previous.begin(), previous.end(), [&](const std::unique_ptr<Watched>& old) {
          return old && old->property->name() == property->name() && old->stored.fingerprint() == fingerprint;
        });
    // Going through a checkpoint makes explanations use the new file's names and lines.
    if (same != previous.end()) save(*std::exchange(*same, nullptr));
    watched_.push_back(open(property, fingerprint, now));
  }
  std::vector<std::string> gone;
  journal_.for_each("property/", [&](std::string_view name, std::string_view) {
    if (!names.contains(std::string(name))) gone.emplace_back(name);
  });
  for (const std::string& name : gone) {
    journal_.erase(record_name(name));
    journal_.trim_rows(record_name(name));
    v1::Notice notice;
    notice.set_kind("stopped");
    notice.set_property(name);
    notice.set_message("property " + quote(name) + " is no longer monitored here");
    verdicts_.notice(notice);
  }
  index_inputs();
}

std::unique_ptr<Monitors::Watched> Monitors::open(const PropertyPtr& property, uint64_t fingerprint,
                                                  std::optional<Instant> now) {
  auto watched = std::make_unique<Watched>();
  watched->property = property;
  watched->monitor = std::make_unique<PropertyMonitor>(property, self_);
  watched->stored = load_stored<v1::StoredProperty>(journal_, record_name(property->name()));
  if (watched->stored.parts() == 0 || watched->stored.fingerprint() != fingerprint) {
    watched->stored.Clear();
    watched->stored.set_fingerprint(fingerprint);
    begin(*watched, now);
    save(*watched);
    return watched;
  }
  uint32_t parts = 0;
  try {
    journal_.read_rows(record_name(property->name()), 0, [&](uint64_t, std::string_view part) {
      watched->monitor->load(part);
      checkpoint_bytes_ += part.size();
      return ++parts > 0;
    });
  } catch (const DamagedState& error) {
    journal_.damaged(error.what());
  }
  watched->rows.assign(watched->stored.rows().begin(), watched->stored.rows().end());
  if (parts != watched->stored.parts() || watched->rows.size() != property->listened().size()) {
    journal_.damaged("a checkpoint is incomplete");
  }
  watched->refusals_told = watched->monitor->counts().refused_events;
  watched->keyless_told = watched->monitor->counts().keyless_events > 0;
  return watched;
}

// A new property starts at the origin if all its events are still to be had, and otherwise from now on.
void Monitors::begin(Watched& watched, std::optional<Instant> now) {
  const std::vector<HostId>& listened = watched.property->listened();
  const auto is_untouched = [&](HostId host) { return !streams_[host]->highest_stamp(); };
  const auto is_whole = [&](HostId host) {
    return is_untouched(host) || (host == self_ && streams_[host]->state().trimmed() == 0);
  };
  const bool has_run =
      std::any_of(streams_.begin(), streams_.end(), [&](const std::unique_ptr<Stream>& stream) {
        return stream != streams_[self_] && stream->highest_stamp();
      });
  for (const HostId host : listened)
    watched.rows.push_back(is_untouched(host) ? streams_[host]->last_row() : 0);
  if (!has_run && std::all_of(listened.begin(), listened.end(), is_whole) &&
      std::any_of(listened.begin(), listened.end(), is_untouched)) {
    return;
  }
  std::optional<Instant> from = std::max(now, origin_);
  for (size_t input = 0; input < listened.size(); ++input) {
    const Stream& stream = *streams_[listened[input]];
    watched.rows[input] = stream.last_row();
    if (const std::optional<Instant> stamp = stream.highest_stamp()) {
      from = std::max(from, std::optional(*stamp + (*hosts_)[listened[input]].skew + kNanosecond));
    }
  }
  if (!from) return;
  watched.monitor->start(*from, Run::Beginning::kMidStream);
  v1::Notice notice;
  notice.set_kind("started");
  notice.set_property(watched.property->name());
  notice.set_message(fmt::format("property {} is new or has changed, and is monitored afresh from {}",
                                 quote(notice.property()), to_text(*from)));
  notice.set_from_ns(from->ns);
  verdicts_.notice(notice);
}

void Monitors::index_inputs() {
  inputs_.assign(hosts_->size(), {});
  listeners_.assign(hosts_->action_count(), {});
  for (const std::unique_ptr<Watched>& watched : watched_) {
    const std::vector<HostId>& listened = watched->property->listened();
    for (size_t index = 0; index < listened.size(); ++index)
      inputs_[listened[index]].push_back({watched.get(), index});
  }
  for (HostId host = 0; host < hosts_->size(); ++host) {
    for (const Input& input : inputs_[host]) {
      const std::vector<LetterInfo>& letters = input.watched->property->letters();
      for (Letter letter = 0; letter < letters.size(); ++letter) {
        if (letters[letter].host == host) listeners_[letters[letter].action].push_back({&input, letter});
      }
    }
  }
}

void Monitors::start_if_origin_is_known(Watched& watched) {
  std::optional<Instant> earliest;
  for (const HostId host : watched.property->listened()) {
    const v1::StoredStream& state = streams_[host]->state();
    if (!state.has_first_start_ns() && !origin_) return;
    const Instant start = Instant{state.first_start_ns()} - (*hosts_)[host].skew;
    earliest = std::min(earliest.value_or(start), start);
  }
  watched.monitor->start(origin_.value_or(earliest.value_or(Instant{})), Run::Beginning::kClean);
}

bool Monitors::has_room(const Input& input, HostId host) const {
  const PropertyMonitor& monitor = *input.watched->monitor;
  return monitor.queued_events(input.index) < kMostQueued ||
         (monitor.frontier().held_by == host && monitor.is_caught_up());
}

bool Monitors::advance() {
  for (HostId host = 0; host < hosts_->size(); ++host) {
    const Stream& stream = *streams_[host];
    // Properties at one row read together. Those ahead go first, so that none reads twice in a step.
    absl::InlinedVector<uint64_t, 2> rows;
    for (const Input& input : inputs_[host]) {
      if (input.watched->monitor->is_finished()) input.row() = stream.last_row();
      if (input.row() < stream.last_row() && std::find(rows.begin(), rows.end(), input.row()) == rows.end())
        rows.push_back(input.row());
    }
    std::sort(rows.rbegin(), rows.rend());
    for (const uint64_t row : rows) read_on(host, row);
    for (const Input& input : inputs_[host]) {
      if (const std::optional<Instant> watermark = stream.watermark();
          watermark && input.row() >= stream.last_row()) {
        input.watched->monitor->promise(input.index, *watermark);
      }
    }
  }
  bool has_more = false;
  for (const std::unique_ptr<Watched>& watched : watched_) {
    if (!watched->monitor->origin()) start_if_origin_is_known(*watched);
    if (!replay_ && !watched->late_starts_told) announce_late_starts(*watched);
    has_more |= !watched->monitor->advance(found_, kVerdictsPerStep);
    publish(*watched);
  }
  for (HostId host = 0; host < hosts_->size(); ++host) {
    for (const Input& input : inputs_[host])
      has_more |= input.row() < streams_[host]->last_row() && has_room(input, host);
  }
  return has_more;
}

void Monitors::read_on(HostId host, uint64_t row) {
  bool any = false;
  for (Input& input : inputs_[host]) any |= input.reading = input.row() == row && has_room(input, host);
  if (!any) return;
  const ActionId first_action = hosts_->first_action(host);
  size_t bytes = 0;
  streams_[host]->read_rows(row, [&](uint64_t next, const v1::Batch& batch) {
    for_each_event(batch, [&](const BatchEvent& event) {
      for (const Listener& listener : listeners_[first_action + event.action]) {
        if (listener.input->reading)
          listener.input->watched->monitor->push(listener.letter, event.stamp, event.key);
      }
    });
    for (const Input& input : inputs_[host]) {
      if (input.reading) input.row() = next;
      if (input.reading && batch.has_watermark_ns())
        input.watched->monitor->promise(input.index, {batch.watermark_ns()});
    }
    bytes += BatchBuilder::approximate_bytes(batch);
    return bytes < kBytesPerStep;
  });
  unsaved_bytes_ += bytes;
}

void Monitors::publish(Watched& watched) {
  const PropertyMonitor& monitor = *watched.monitor;
  // At the first refusal, and then each time their number has grown tenfold.
  if (const uint64_t refused = monitor.counts().refused_events;
      refused > 0 && refused >= 10 * watched.refusals_told) {
    watched.refusals_told = refused;
    verdicts_.notice(key_limit_notice(monitor));
  }
  if (monitor.counts().keyless_events > 0 && !std::exchange(watched.keyless_told, true))
    verdicts_.notice(no_key_notice(monitor));
  uint64_t ordinal = monitor.verdict_count() - found_.size();
  for (const Verdict& verdict : found_) {
    if (++ordinal <= watched.stored.published()) continue;
    v1::Entry entry;
    describe_verdict(verdict, *hosts_, *entry.mutable_verdict());
    add_caveats(verdict, monitor, *entry.mutable_verdict());
    verdicts_.append(std::move(entry));
  }
  unsaved_bytes_ += 256 * found_.size();
  found_.clear();
  if (ordinal <= watched.stored.published()) return;
  watched.stored.set_published(ordinal);
  journal_.put(record_name(watched.property->name()), watched.stored.SerializeAsString());
}

bool Monitors::wants_checkpoint(uint64_t most_unsaved_bytes) const {
  // Writing a checkpoint then costs no more than the events that it lets go of.
  return unsaved_bytes_ >= std::min(most_unsaved_bytes, std::max(kBytesPerCheckpoint, checkpoint_bytes_));
}

void Monitors::checkpoint() {
  unsaved_bytes_ = checkpoint_bytes_ = 0;
  for (const std::unique_ptr<Watched>& watched : watched_) save(*watched);
}

void Monitors::save(Watched& watched) {
  const std::string name = record_name(watched.property->name());
  journal_.trim_rows(name);
  uint32_t parts = 0;
  watched.monitor->save(kCheckpointPart, [&](std::string_view part) {
    journal_.put_row(name, ++parts, part);
    checkpoint_bytes_ += part.size();
  });
  watched.stored.set_parts(parts);
  watched.stored.mutable_rows()->Assign(watched.rows.begin(), watched.rows.end());
  journal_.put(name, watched.stored.SerializeAsString());
}

uint64_t Monitors::saved_row(HostId host) const {
  uint64_t row = streams_[host]->last_row();
  for (const Input& input : inputs_[host])
    row = std::min(row, input.watched->stored.rows(static_cast<int>(input.index)));
  return row;
}

bool Monitors::is_held_back_by(HostId host) const {
  return std::any_of(inputs_[host].begin(), inputs_[host].end(), [&](const Input& input) {
    const PropertyMonitor& monitor = *input.watched->monitor;
    return !monitor.is_finished() && monitor.frontier().held_by == host &&
           input.row() >= streams_[host]->last_row();
  });
}

void Monitors::add_interests(HostId host, v1::Demand& demand) const {
  std::map<std::pair<uint32_t, uint32_t>, std::set<uint32_t>> by_share;
  for (const Input& input : inputs_[host]) {
    const PropertySpec& spec = input.watched->property->spec();
    const auto share = std::find(spec.monitors.begin(), spec.monitors.end(), self_) - spec.monitors.begin();
    std::set<uint32_t>& actions =
        by_share[spec.split ? std::pair<uint32_t, uint32_t>(spec.monitors.size(), share) : std::pair(0U, 0U)];
    for (const LetterInfo& info : input.watched->property->letters()) {
      if (info.host == host && !info.ignorable) actions.insert(info.action - hosts_->first_action(host));
    }
  }
  for (const auto& [share, actions] : by_share) {
    v1::Demand::Interest& interest = *demand.add_interests();
    interest.set_shares(share.first);
    interest.set_share(share.second);
    interest.mutable_actions()->Assign(actions.begin(), actions.end());
  }
}

std::vector<std::optional<Instant>> Monitors::wanted_watermarks(std::optional<Instant> until) const {
  std::vector<std::optional<Instant>> wanted(hosts_->size());
  for (const std::unique_ptr<Watched>& watched : watched_) {
    for (const std::optional<Instant>& date : {watched->monitor->next_need(kUnhurried), until}) {
      if (!date || watched->monitor->is_finished()) continue;
      for (const HostId host : watched->property->listened()) {
        const Instant watermark = *date + (*hosts_)[host].skew;
        if (streams_[host]->watermark() < watermark)
          wanted[host] = std::min(wanted[host].value_or(watermark), watermark);
      }
    }
  }
  return wanted;
}

bool Monitors::is_reported_through(Instant date) const {
  return std::all_of(watched_.begin(), watched_.end(), [&](const std::unique_ptr<Watched>& watched) {
    const PropertyMonitor& monitor = *watched->monitor;
    return monitor.is_finished() || monitor.reported_through() >= date ||
           monitor.origin().value_or(kFirstInstant + kNanosecond) > date;
  });
}

void Monitors::describe(v1::Status& status) {
  for (const std::unique_ptr<Watched>& watched : watched_)
    describe_property(*watched->monitor, *hosts_, *status.add_properties());
}

}  // namespace skewmon::internal
