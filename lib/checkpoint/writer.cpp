#include "checkpoint/writer.h"

#include "stored/definition.h"
#include "stored/skews.h"

namespace skewmon::internal {
namespace {

// In units of a Budget, to encode a byte and put it in the journal.
constexpr uint64_t kCostOfByte = 1;

void write_counts(const PropertyCounts& counts, stored::Checkpoint::Counts& out) {
  out.set_events(counts.events);
  out.set_keyless_events(counts.keyless_events);
  out.set_refused_events(counts.refused_events);
  out.set_free_effects(counts.free_effects);
  out.mutable_verdicts()->Assign(counts.verdicts.begin(), counts.verdicts.end());
  out.set_contradictions(counts.contradictions);
}

void write_state(const SweepState& state, stored::Checkpoint& out) {
  if (state.origin) out.set_origin_ns(state.origin->ns);
  out.set_began_mid_stream(state.beginning == Beginning::kMidStream);
  if (state.swept) out.set_swept_ns(state.swept->ns);
  out.set_finished(state.is_finished);
  out.set_last_verdict(static_cast<v1::Verdict::Kind>(state.last_verdict));
  write_counts(state.counts, *out.mutable_counts());
  out.set_first_refusal_ns(state.refusals.earliest.ns);
  out.set_last_refusal_ns(state.refusals.latest.ns);
  for (const KeyShares::Period& period : state.shares.periods()) {
    stored::Checkpoint::Share& share = *out.add_shares();
    share.set_index(period.share.index);
    share.set_count(period.share.count);
    if (period.from) share.set_from_ns(period.from->ns);
    if (period.until) share.set_until_ns(period.until->ns);
  }
  out.set_first_needed_share(static_cast<uint32_t>(state.shares.first_needed()));
  if (!state.former || state.former->until < state.swept) return;
  stored::Checkpoint::Settings& former = *out.mutable_former_settings();
  former.set_max_keys(state.former->max_keys);
  former.set_max_states(state.former->max_states);
  former.set_largest_skew_ns(state.former->largest_skew.ns);
  former.set_until_ns(state.former->until.ns);
}

}  // namespace

CheckpointWriter::CheckpointWriter(Sweep& sweep)
    : sweep_(sweep), encoder_(sweep.property()), scratch_(sweep.property()) {}

std::optional<std::string> CheckpointWriter::next_part(size_t most_items, Budget& budget) {
  part_.Clear();
  size_t items = write_queued(most_items);
  std::string_view key;
  for (bool is_whole = true; items < most_items && is_whole;) {
    Run* run = current_run(key);
    if (run == nullptr) break;
    items += write_run(key, *run, most_items, is_whole);
  }
  if (items == 0) return std::nullopt;
  has_written_ = true;
  std::string bytes = part_.SerializeAsString();
  budget.spend(kCostOfByte * bytes.size());
  return bytes;
}

size_t CheckpointWriter::write_queued(size_t most) {
  size_t items = 0;
  for (Instant last; input_ < sweep_.inputs().size();
       ++input_, queued_written_ = key_bytes_written_ = stretch_ = 0) {
    const EventQueue& queue = sweep_.inputs()[input_].queue;
    for (; queued_written_ < queue.size(); ++queued_written_, ++items) {
      if (items == most) return items;
      const EventQueue::Item& item = queue.items()[queued_written_];
      stored::Part::Queue& out = *part_.mutable_queue();
      out.add_actions(encoder_.number_of_action(item.letter));
      out.add_stamp_steps_ns((item.stamp - std::exchange(last, item.stamp)).ns);
      out.add_key_sizes(item.key_size);
      out.mutable_keys()->append(queue.keys().substr(key_bytes_written_, item.key_size));
      key_bytes_written_ += item.key_size;
      if (sweep_.is_sharp()) write_details(sweep_.inputs()[input_].details, out);
    }
  }
  return items;
}

void CheckpointWriter::write_details(const DetailQueue& queue, stored::Part::Queue& out) {
  const DetailQueue::Stretch& stretch = queue.stretches()[stretch_];
  if (stretch_written_ == 0 || out.details().empty()) {
    stored::Part::Details& written = *out.add_details();
    written.set_era(stretch.details.era);
    if (stretch.details.skew) written.set_skew_ns(stretch.details.skew->ns);
    written.set_instance(stretch.details.instance);
    written.set_strand(stretch.details.strand);
  }
  stored::Part::Details& last = *out.mutable_details()->rbegin();
  last.set_count(last.count() + 1);
  if (++stretch_written_ < stretch.count) return;
  stretch_written_ = 0;
  ++stretch_;
}

Run* CheckpointWriter::current_run(std::string_view& key) {
  if (!sweep_.property().spec().per_key)
    return runs_written_ == 0 && sweep_.origin() ? &sweep_.only_run() : nullptr;
  for (; runs_written_ == entries_.size(); runs_written_ = 0) {
    if (key_part_ == KeyTable::kParts) return nullptr;
    entries_ = sweep_.keys().part(key_part_++);
  }
  KeyTable::Entry& entry = *entries_[runs_written_];
  key = entry.key();
  // A copy need not be packed again.
  return &sweep_.keys().peek(entry, scratch_) == &scratch_ ? &scratch_ : &sweep_.keys().run(entry);
}

size_t CheckpointWriter::write_run(std::string_view key, Run& run, size_t most, bool& is_whole) {
  Estimate& estimate = run.parts().estimate;
  const bool has_zones = estimate.has_zones();
  if (has_zones && states_written_ == 0) estimate.compact();
  const size_t states = estimate.state_count() - states_written_;
  is_whole = states <= most;
  if (!is_whole) {
    for (const State& state : std::span(estimate.set().states()).subspan(states_written_, most))
      encoder_.write(state, estimate, *part_.add_leading_states());
    states_written_ += most;
    return most;
  }
  stored::Run& out = *part_.add_runs();
  out.set_key(key.data(), key.size());
  encoder_.write(run, std::exchange(states_written_, 0), out);
  ++runs_written_;
  return has_zones ? 1 + states + run.parts().history.events().size() : 1;
}

stored::Checkpoint CheckpointWriter::header() const {
  stored::Checkpoint out;
  *out.mutable_definition() = definition_of(sweep_.property());
  encoder_.write_uses(out);
  write_state(sweep_.state(), out);
  const auto is_basic = [](const Input& input) {
    return input.has_left || input.skews.is_basic_after(input.watermark);
  };
  out.set_sharp(sweep_.is_sharp() &&
                (has_written_ || !std::all_of(sweep_.inputs().begin(), sweep_.inputs().end(), is_basic)));
  out.mutable_settings()->set_max_keys(sweep_.property().spec().max_keys);
  out.mutable_settings()->set_max_states(sweep_.property().spec().max_states);
  for (size_t index = 0; index < sweep_.inputs().size(); ++index) {
    const Input& input = sweep_.inputs()[index];
    stored::Checkpoint::Input& written = *out.add_inputs();
    written.set_host(sweep_.host_of(index));
    if (input.watermark) written.set_watermark_ns(input.watermark->ns);
    encode(input.skews, *written.mutable_skews());
    if (input.joined) written.set_joined_ns(input.joined->ns);
    if (input.late_from) written.set_late_from_ns(input.late_from->ns);
    written.set_has_left(input.has_left);
    written.set_earlier_breaks(input.eras.first - Eras().first);
    for (const Interval& gap : input.eras.breaks) {
      written.add_breaks_from_ns(gap.earliest.ns);
      written.add_breaks_to_ns(gap.latest.ns);
    }
  }
  return out;
}

}  // namespace skewmon::internal
