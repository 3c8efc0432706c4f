#include "node/judge/feeder.h"

#include <algorithm>

namespace skewmon::internal {
namespace {

// Events of one host that a property holds in memory before it stops reading.
constexpr size_t kMostQueued = 32'768;
constexpr size_t kBytesPerRead = 1U << 19U;
// In units of a Budget, of which an event takes one for each property that reads it, and some to be parsed.
constexpr int64_t kFeedingPerStep = 1'000'000;
constexpr uint64_t kCostOfParsing = 2;

// In any other gap the clock or the stamps may have jumped, seen or unseen. A daemon never sees the clocks of
// a pool that sends spans, so its absence changes nothing about those.
bool breaks_drift(v1::Gap::Cause cause, const ClockModel& clock) {
  if (cause == v1::Gap::CAUSE_DOWN) return !(clock.pool && clock.has_strands);
  return cause != v1::Gap::CAUSE_FROZEN && cause != v1::Gap::CAUSE_REFUSED;
}

}  // namespace

Feeder::Feeder(const JudgeContext& context, const std::vector<std::unique_ptr<JudgedProperty>>& properties)
    : context_(context), readers_(context.hosts->size()), listeners_(context.hosts->action_count()) {
  for (const std::unique_ptr<JudgedProperty>& property : properties) {
    for (size_t input = 0; input < property->sweep().inputs().size(); ++input) {
      if (property->stream(input) != nullptr)
        readers_[context.hosts->host_named(property->sweep().host_of(input))].push_back(
            {property.get(), input});
    }
  }
  for (const std::vector<Reader>& readers : readers_) {
    for (const Reader& reader : readers) {
      const std::vector<LetterInfo>& letters = reader.sweep().property().letters();
      for (Letter letter = 0; letter < letters.size(); ++letter) {
        if (reader.sweep().input_of(letter) != reader.input) continue;
        if (const std::optional<ActionId> action = context.hosts->find_action(letters[letter].name))
          listeners_[*action].push_back({&reader, &reader.sweep(), letter});
      }
    }
  }
}

bool Feeder::Reader::can_read() const {
  if (property->is_saving() || row() >= property->stream(input)->last_row()) return false;
  return sweep().inputs()[input].queue.size() < kMostQueued ||
         (sweep().frontier().held_by == input && sweep().is_caught_up());
}

void Feeder::feed() {
  Budget budget(kFeedingPerStep);
  const HostId first = first_host_;
  for (HostId turn = 0; turn < readers_.size(); ++turn) {
    const auto host = static_cast<HostId>((first + turn) % readers_.size());
    const bool had_budget = !budget.is_spent();
    feed(host, budget);
    if (had_budget && budget.is_spent()) first_host_ = host + 1;
  }
}

void Feeder::feed(HostId host, Budget& budget) {
  const Stream& stream = *context_.streams[host];
  // Properties at one row read together. Those ahead go first, so that none reads twice in a step.
  absl::InlinedVector<uint64_t, 2> rows;
  for (const Reader& reader : readers_[host]) {
    if (reader.property->is_saving()) continue;
    if (SkewHistory& skews = reader.sweep().input(reader.input).skews; skews != stream.skews())
      skews = stream.skews();
    if (reader.sweep().is_finished()) reader.row() = stream.last_row();
    if (reader.can_read() && std::find(rows.begin(), rows.end(), reader.row()) == rows.end())
      rows.push_back(reader.row());
  }
  std::sort(rows.rbegin(), rows.rend());
  for (const uint64_t row : rows) {
    if (!budget.is_spent()) read_on(host, row, budget);
  }
  const std::optional<Instant> watermark = stream.watermark();
  for (const Reader& reader : readers_[host]) {
    if (watermark && reader.row() >= stream.last_row() && !reader.property->is_saving())
      reader.sweep().promise(reader.input, *watermark);
  }
}

void Feeder::read_on(HostId host, uint64_t row, Budget& budget) {
  for (Reader& reader : readers_[host]) reader.is_reading = reader.row() == row && reader.can_read();
  const ActionId first_action = context_.hosts->first_action(host);
  size_t bytes = 0;
  context_.streams[host]->read_rows(row, [&](uint64_t next, const v1::Batch& batch) {
    // Those that the budget does not reach read the batch in a later step.
    for (Reader& reader : readers_[host]) {
      reader.is_reading &= !budget.is_spent();
      if (reader.is_reading) budget.spend(batch.actions_size() + 1);
    }
    budget.spend(kCostOfParsing * batch.actions_size());
    note_breaks(host, next, batch);
    for_each_event(batch, [&](const BatchEvent& event) {
      for (const Listener& listener : listeners_[first_action + event.action]) {
        if (listener.reader->is_reading)
          listener.sweep->push(listener.letter, event.stamp, event.key, event.details);
      }
    });
    const size_t size = BatchBuilder::approximate_bytes(batch);
    for (const Reader& reader : readers_[host]) {
      if (!reader.is_reading) continue;
      reader.row() = next;
      reader.property->note_read(size);
      if (batch.has_watermark_ns()) reader.sweep().promise(reader.input, {batch.watermark_ns()});
    }
    bytes += size;
    return bytes < kBytesPerRead && !budget.is_spent();
  });
}

void Feeder::note_breaks(HostId host, uint64_t row, const v1::Batch& batch) {
  const v1::StoredStream& stream = context_.streams[host]->state();
  for (const Reader& reader : readers_[host]) {
    if (!reader.is_reading) continue;
    // The gap between two epochs is in no batch.
    if (reader.row() > 0 && reader.row() <= stream.row_offset() && row > stream.row_offset()) {
      const Instant before_start = Instant{stream.start_ns()} - kNanosecond;
      reader.sweep().note_break(reader.input, {before_start, before_start});
    }
    for (const v1::Gap& gap : batch.gaps()) {
      if (breaks_drift(gap.cause(), (*context_.hosts)[host].clock))
        reader.sweep().note_break(reader.input, {{gap.from_ns()}, {gap.to_ns()}});
    }
  }
}

bool Feeder::has_more() const {
  return std::any_of(readers_.begin(), readers_.end(), [](const std::vector<Reader>& readers) {
    return std::any_of(readers.begin(), readers.end(),
                       [](const Reader& reader) { return reader.can_read(); });
  });
}

uint64_t Feeder::saved_row(HostId host) const {
  uint64_t row = context_.streams[host]->last_row();
  for (const Reader& reader : readers_[host]) row = std::min(row, reader.property->saved_row(reader.input));
  return row;
}

bool Feeder::is_held_back_by(HostId host) const {
  return std::any_of(readers_[host].begin(), readers_[host].end(), [&](const Reader& reader) {
    return !reader.sweep().is_finished() && reader.sweep().frontier().held_by == reader.input &&
           reader.row() >= context_.streams[host]->last_row();
  });
}

}  // namespace skewmon::internal
