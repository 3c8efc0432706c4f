#include "link/sender.h"

namespace skewmon::internal {
namespace {

// Bytes read from the log for one message.
constexpr size_t kMostScanned = 1U << 19U;

}  // namespace

void Sender::on_demand(const v1::Demand& demand, bool is_heartbeat, const StreamLog& log) {
  const uint64_t position = demand.epoch() == log.state().epoch() ? demand.position() : 0;
  if (demand.attempt() != attempt_ || attempt_ == 0) {
    attempt_ = demand.attempt();
    filter_ = EventFilter(demand, log.action_count());
    rewind(position, log);
  } else if (position > scanned_ && epoch_ == log.state().epoch()) {
    rewind(position, log);  // it got ahead through another daemon
  }
  for (; !in_flight_.empty() && in_flight_.front().first <= position; in_flight_.pop_front()) {
    in_flight_bytes_ -= in_flight_.front().second;
  }
  wanted_.reset();
  if (demand.has_wanted_watermark_ns() && in_range({demand.wanted_watermark_ns()}))
    wanted_ = {demand.wanted_watermark_ns()};
  must_answer_ |= is_heartbeat;
}

void Sender::rewind(uint64_t position, const StreamLog& log) {
  epoch_ = log.state().epoch();
  sent_ = scanned_ = position;
  in_flight_.clear();
  in_flight_bytes_ = 0;
  sent_watermark_.reset();
  must_answer_ = true;
}

bool Sender::supply(StreamLog& log, bool eager, v1::Supply& out) {
  const v1::StoredStream& state = log.state();
  if (epoch_ != state.epoch()) rewind(0, log);
  if (!state.has_start_ns()) return std::exchange(must_answer_, false);
  if (scanned_ < state.trimmed()) {
    v1::Batch lost;
    lost.set_number(scanned_ = state.trimmed());
    *lost.add_gaps() = make_gap(v1::Gap::CAUSE_TRIMMED, {state.start_ns()}, {state.trimmed_ns()});
    add(std::move(lost), out);
  }
  if (has_more(log)) {
    size_t bytes = 0;
    log.read(scanned_, [&](const v1::Batch& batch) {
      scanned_ = batch.number();
      bytes += BatchBuilder::approximate_bytes(batch);
      v1::Batch wanted = filter_.apply(batch);
      if (!wanted.actions().empty() || !wanted.gaps().empty()) add(std::move(wanted), out);
      return bytes < kMostScanned;
    });
    if (bytes < kMostScanned) scanned_ = state.position();
  }

  const std::optional<Instant> watermark = scanned_ >= state.position() ? log.watermark() : std::nullopt;
  const bool is_wanted = wanted_ && watermark >= wanted_;
  if (out.batches().empty() && !must_answer_ && !is_wanted && !(eager && watermark > sent_watermark_))
    return false;
  // A last batch with no events says how far the stream goes, which also shows a loss at its tail.
  v1::Batch& last = *out.add_batches();
  last.set_after(sent_);
  last.set_number(sent_ = scanned_);
  if (watermark) last.set_watermark_ns(watermark->ns);
  sent_watermark_ = std::max(sent_watermark_, watermark);
  if (is_wanted) wanted_.reset();
  must_answer_ = false;
  out.set_epoch(epoch_);
  out.set_start_ns(state.start_ns());
  out.set_attempt(attempt_);
  *out.mutable_skews() = state.skews();
  return true;
}

void Sender::add(v1::Batch batch, v1::Supply& out) {
  batch.set_after(std::exchange(sent_, batch.number()));
  in_flight_.emplace_back(batch.number(), BatchBuilder::approximate_bytes(batch));
  in_flight_bytes_ += in_flight_.back().second;
  *out.add_batches() = std::move(batch);
}

}  // namespace skewmon::internal
