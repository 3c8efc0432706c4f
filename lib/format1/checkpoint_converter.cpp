#include "format1/checkpoint_converter.h"

#include "base/hash.h"
#include "format1/run_converter.h"
#include "stored/definition.h"

namespace skewmon::internal::format1 {
namespace {

enum class Record : uint8_t { kHeader, kQueuedEvent, kKey, kCount };

void hash_guard(ByteWriter& out, const Guard& guard) {
  out.natural(guard.size());
  for (const Constraint& c : guard) {
    for (const int64_t part : {int64_t{c.left}, int64_t{c.right}, c.bound.raw()}) out.integer(part);
  }
}

}  // namespace

uint64_t fingerprint(const Property& property, const Hosts& hosts, std::optional<Instant> origin) {
  const PropertySpec& spec = property.spec();
  const Machine& machine = property.machine();
  std::string bytes;
  ByteWriter out(bytes);
  for (const LetterInfo& info : property.letters()) {
    out.text(info.name.host + "/" + info.name.action);
    for (const int64_t part : {info.skew.ns, int64_t{info.cause_in}, int64_t{info.effect_in}})
      out.integer(part);
  }
  const Automaton& written = spec.automaton;
  for (LocationId at = 0; at < machine.location_count(); ++at) {
    out.flag(written.locations[at].accepting);
    hash_guard(out, machine.invariant(at));
    out.natural(machine.deadline_target(at));
    for (Letter letter = 0; letter < property.letters().size(); ++letter) {
      for (const Move& move : machine.moves(at, letter)) {
        hash_guard(out, move.guard);
        out.natural(move.reset);
        out.natural(move.target);
      }
    }
  }
  for (const uint32_t part : {written.initial, written.zone_size(), static_cast<uint32_t>(written.acceptance),
                              static_cast<uint32_t>(written.future)}) {
    out.natural(part);
  }
  out.flag(spec.per_key);
  out.flag(spec.rearm);
  for (const std::string& key : spec.expected_keys) out.text(key);
  for (const HostId monitor : spec.monitors) {
    if (spec.split) out.text(hosts[monitor].name);
  }
  out.natural(spec.max_keys);
  out.natural(spec.max_states);
  out.flush();
  return stable_hash(bytes) ^ (origin ? static_cast<uint64_t>(origin->ns) * 2 + 1 : 0);
}

CheckpointConverter::CheckpointConverter(const Property& property) : property_(property) {
  *header_.mutable_definition() = definition_of(property);
  header_.mutable_settings()->set_max_keys(property.spec().max_keys);
  header_.mutable_settings()->set_max_states(property.spec().max_states);
  for (const LetterInfo& info : property.letters()) {
    header_.add_used_actions(header_.used_actions_size());
    if (!header_.inputs().empty() && header_.inputs().rbegin()->host() == info.name.host) continue;
    stored::Checkpoint::Input& input = *header_.add_inputs();
    input.set_host(info.name.host);
    input.add_skews()->set_skew_ns(info.skew.ns);
  }
  for (LocationId at = 0; at < property.machine().location_count(); ++at) header_.add_used_locations(at);
}

stored::Part CheckpointConverter::convert(std::string_view part) {
  stored::Part out;
  int64_t last_stamp = 0;
  for (ByteReader in(part); !in.at_end();) {
    const auto record = static_cast<Record>(in.below(static_cast<uint64_t>(Record::kCount)));
    if (record == Record::kQueuedEvent) {
      stored::Part::Queue& queue = *out.mutable_queue();
      const Letter letter = in.below(property_.letters().size());
      const int64_t stamp = in.integer() + property_.letters()[letter].skew.ns;
      const std::string_view key = in.text();
      queue.add_actions(letter);
      queue.add_stamp_steps_ns(stamp - std::exchange(last_stamp, stamp));
      queue.add_key_sizes(static_cast<uint32_t>(key.size()));
      queue.mutable_keys()->append(key);
    } else if (record == Record::kKey) {
      stored::Run& run = *out.add_runs();
      run.set_key(std::string(in.text()));
      convert_run(property_, in.text(), run);
    } else {
      read_header(in, out);
    }
  }
  return out;
}

void CheckpointConverter::read_header(ByteReader& in, stored::Part& out) {
  if (const int64_t origin = in.near(0); origin != INT64_MAX) header_.set_origin_ns(origin);
  if (const int64_t swept = in.near(0); swept != INT64_MAX) header_.set_swept_ns(swept);
  for (stored::Checkpoint::Input& input : *header_.mutable_inputs()) {
    if (const int64_t watermark = in.near(0); watermark != INT64_MAX) input.set_watermark_ns(watermark);
  }
  header_.set_began_mid_stream(in.flag());
  header_.set_finished(in.flag());
  header_.set_last_verdict(static_cast<v1::Verdict::Kind>(in.below(kVerdictKinds)));
  stored::Checkpoint::Counts& counts = *header_.mutable_counts();
  counts.set_events(in.natural());
  counts.set_keyless_events(in.natural());
  counts.set_refused_events(in.natural());
  counts.set_free_effects(in.natural());
  for (uint32_t kind = 0; kind < kVerdictKinds; ++kind) counts.add_verdicts(in.natural());
  header_.set_first_refusal_ns(in.integer());
  header_.set_last_refusal_ns(in.integer());
  if (const std::string_view run = in.text(); !run.empty()) convert_run(property_, run, *out.add_runs());
}

}  // namespace skewmon::internal::format1
