#include "node/store/stream.h"

#include <algorithm>
#include <numeric>

#include "node/store/record_names.h"
#include "stored/skews.h"

namespace skewmon::internal {
namespace {

constexpr uint64_t kBytesPerTrim = 2U << 20U;

}  // namespace

Stream::Stream(Journal& journal, VerdictLog& verdicts, const Host& host)
    : journal_(journal),
      name_(stream_record(host.name)),
      action_count_(host.actions.size()),
      gaps_(journal, verdicts, host.name),
      state_(load_stored<v1::StoredStream>(journal, name_)),
      skews_(decode(state_.skews()).value_or(SkewHistory(host.skew))) {
  if (state_.skews().empty()) adopt_skews(SkewHistory(host.skew), std::nullopt);
  renumber_actions(host);
  const Journal::Extent extent = journal.extent(name_);
  bytes_ = extent.bytes;
  if (extent.last != 0 && extent.last != state_.last_row()) journal.damaged("batches are missing");
}

// Batches name actions by position, which changes when the file gains or loses one.
void Stream::renumber_actions(const Host& host) {
  const auto old = load_stored<v1::StoredActions>(journal_, actions_record(host.name));
  if (std::equal(old.names().begin(), old.names().end(), host.actions.begin(), host.actions.end())) return;
  std::optional<Interval> dropped;  // stamps
  const auto renumber = [&](BatchEvent& event) {
    if (event.action >= static_cast<uint32_t>(old.names_size()))
      journal_.damaged("a batch has an unknown action");
    const auto found =
        std::find(host.actions.begin(), host.actions.end(), old.names(static_cast<int>(event.action)));
    event.action = static_cast<uint32_t>(found - host.actions.begin());
    if (found == host.actions.end()) dropped = {dropped ? dropped->earliest : event.stamp, event.stamp};
    return found != host.actions.end();
  };
  for (uint64_t row = 0; const std::optional<std::string> bytes = next_row(journal_, name_, row);
       dropped.reset()) {
    v1::Batch batch = rewritten(parse_stored<v1::Batch>(journal_, *bytes), renumber);
    // For the daemons that have yet to get the batch.
    if (dropped) *batch.add_gaps() = make_gap(v1::Gap::CAUSE_REFUSED, dropped->earliest, dropped->latest);
    journal_.put_row(name_, row, batch.SerializeAsString());
  }
  v1::StoredActions current;
  current.mutable_names()->Add(host.actions.begin(), host.actions.end());
  journal_.put(actions_record(host.name), current.SerializeAsString());
}

void Stream::forget_others(Journal& journal, const Hosts& hosts) {
  std::vector<std::pair<std::string, v1::StoredStream>> gone;
  journal.for_each(kStreamPrefix, [&](std::string_view name, std::string_view bytes) {
    if (!hosts.find_host(name)) gone.emplace_back(name, parse_stored<v1::StoredStream>(journal, bytes));
  });
  for (auto& [name, state] : gone) {
    journal.trim_rows(stream_record(name));
    journal.erase(actions_record(name));
    if (state.trimmed() == state.position()) continue;
    state.set_trimmed(state.position());
    state.set_trimmed_ns(state.watermark_ns() + 1);
    journal.put(stream_record(name), state.SerializeAsString());
  }
}

void Stream::read(uint64_t after, absl::FunctionRef<bool(const v1::Batch&)> visit) {
  read_rows(row_of(after), [&](uint64_t, const v1::Batch& batch) { return visit(batch); });
}

void Stream::read_rows(uint64_t after, absl::FunctionRef<bool(uint64_t, const v1::Batch&)> visit) {
  if (after >= last_row()) return;
  if (!cache_.empty() && after >= cached_after_) {
    for (const auto& [row, batch] : cache_) {
      if (row > after && !visit(row, batch)) break;
    }
    return;
  }
  bool stopped = false;
  journal_.read_rows(name_, after, [&](uint64_t row, std::string_view bytes) {
    // In a stored batch, `after` is the row before it.
    const auto batch = parse_stored<v1::Batch>(journal_, bytes);
    if (batch.after() > after || flaw_of(batch, action_count_))
      journal_.damaged("a batch is missing or malformed");
    after = row;
    stopped = !visit(row, batch);
    return !stopped;
  });
  if (!stopped && after < last_row()) journal_.damaged("batches are missing");
}

void Stream::append(v1::Batch batch) {
  drop_promised_events(batch);
  for (v1::Gap& gap : *batch.mutable_gaps()) {
    // A sender does not know how much of what it trimmed had arrived.
    if (gap.cause() == v1::Gap::CAUSE_TRIMMED && state_.has_watermark_ns()) {
      gap.set_from_ns(std::min(gap.to_ns(), std::max(gap.from_ns(), state_.watermark_ns())));
    }
    gaps_.add(gap);
  }
  if (!batch.actions().empty()) {
    const auto& steps = batch.stamp_steps_ns();
    state_.set_last_stamp_ns(std::accumulate(steps.begin(), steps.end(), int64_t{0}));
    promise(Instant{state_.last_stamp_ns()} - kNanosecond);
  }
  if (batch.has_watermark_ns()) promise({batch.watermark_ns()});
  state_.set_position(batch.number());
  changed_ = must_store_ = true;
  if (batch.actions().empty() && batch.gaps().empty()) return;

  const uint64_t row = row_of(batch.number());
  if (state_.has_watermark_ns()) batch.set_watermark_ns(state_.watermark_ns());
  batch.set_after(last_row());
  const std::string bytes = batch.SerializeAsString();
  journal_.put_row(name_, row, bytes);
  bytes_ += bytes.size();
  if (cache_.empty()) cached_after_ = last_row();
  cache_.emplace_back(row, std::move(batch));
  state_.set_last_row(row);
}

// A host that lost its journal has forgotten its promises, but verdicts rest on them.
void Stream::drop_promised_events(v1::Batch& batch) {
  const std::optional<Instant> promised = watermark();
  if (batch.actions().empty() || !promised || Instant{batch.stamp_steps_ns(0)} > *promised) return;
  const v1::Gap gap = make_gap(v1::Gap::CAUSE_RESET, {batch.stamp_steps_ns(0)}, *promised);
  batch = rewritten(batch, [&](const BatchEvent& event) { return event.stamp > *promised; });
  *batch.add_gaps() = gap;
}

void Stream::promise(Instant watermark) {
  if (state_.has_watermark_ns() && state_.watermark_ns() >= watermark.ns) return;
  state_.set_watermark_ns(watermark.ns);
  changed_ = true;
}

void Stream::promise_durably(Instant watermark, Duration ahead) {
  promise(watermark);
  if (!must_store_ && state_.has_reserved_ns() && watermark.ns <= state_.reserved_ns()) return;
  state_.set_reserved_ns((watermark + ahead).ns);
  changed_ = must_store_ = true;
}

void Stream::release_reservation() {
  state_.clear_reserved_ns();
  changed_ = must_store_ = true;
}

bool Stream::trim(uint64_t through_row) {
  const auto [last, bytes_trimmed] = journal_.extent(name_, through_row, kBytesPerTrim);
  if (last == 0) return true;
  // Rows of earlier epochs are served to no one, so nothing need be remembered of them.
  if (last > row_of(state_.trimmed())) {
    journal_.read_rows(name_, last - 1, [&](uint64_t, std::string_view bytes) {
      state_.set_trimmed_ns(parse_stored<v1::Batch>(journal_, bytes).watermark_ns() + 1);
      return false;
    });
    state_.set_trimmed(last - state_.row_offset());
  }
  bytes_ -= bytes_trimmed;
  journal_.trim_rows(name_, last);
  changed_ = must_store_ = true;
  return bytes_trimmed < kBytesPerTrim;
}

void Stream::begin_epoch(uint64_t epoch, std::optional<Instant> start) {
  if (state_.epoch() != 0 && start) {
    gaps_.retire(state_.epoch());
    gaps_.add(make_gap(v1::Gap::CAUSE_RESET, watermark().value_or(Instant{state_.start_ns()}), *start));
  }
  state_.set_epoch(epoch);
  state_.set_row_offset(last_row());
  state_.set_position(0);
  state_.set_trimmed(0);
  changed_ = must_store_ = true;
  if (start) set_start(*start);
}

void Stream::set_start(Instant start) {
  state_.set_start_ns(start.ns);
  if (!state_.has_first_start_ns()) state_.set_first_start_ns(start.ns);
  changed_ = must_store_ = true;
}

void Stream::set_first_run(Instant date) {
  state_.set_first_run_ns(date.ns);
  changed_ = must_store_ = true;
}

void Stream::mark_incomplete() {
  if (state_.trimmed() == state_.position()) return;
  state_.set_trimmed(state_.position());
  state_.set_trimmed_ns(highest_stamp().value_or(Instant{}).ns);
  changed_ = true;
}

void Stream::count_events(uint64_t accepted, uint64_t refused) {
  state_.set_accepted_events(state_.accepted_events() + accepted);
  state_.set_refused_events(state_.refused_events() + refused);
  changed_ = true;
}

std::optional<Instant> Stream::highest_stamp() const {
  return std::max(watermark(),
                  state_.has_last_stamp_ns() ? std::optional(Instant{state_.last_stamp_ns()}) : std::nullopt);
}

void Stream::adopt_skews(const SkewHistory& skews, std::optional<Instant> after) {
  SkewHistory adopted = skews_;
  adopted.adopt(skews, after);
  if (adopted == skews_ && !state_.skews().empty()) return;
  skews_ = std::move(adopted);
  encode(skews_, *state_.mutable_skews());
  changed_ = must_store_ = true;
}

void Stream::store() {
  if (changed_) journal_.put(name_, state_.SerializeAsString());
  changed_ = must_store_ = false;
}

}  // namespace skewmon::internal
