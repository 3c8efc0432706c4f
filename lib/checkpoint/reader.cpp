#include "checkpoint/reader.h"

#include <map>
#include <set>

#include "stored/dates.h"
#include "stored/definition.h"
#include "stored/skews.h"

namespace skewmon::internal {
namespace {

SweepState state_of(const stored::Checkpoint& header) {
  const stored::Checkpoint::Counts& counts = header.counts();
  SweepState state{date_if(header.has_origin_ns(), header.origin_ns()),
                   header.began_mid_stream() ? Beginning::kMidStream : Beginning::kClean,
                   date_if(header.has_swept_ns(), header.swept_ns()),
                   header.finished(),
                   static_cast<VerdictKind>(checked_index(header.last_verdict(), kVerdictKinds)),
                   {counts.events(), counts.keyless_events(), counts.refused_events(), counts.free_effects()},
                   {{header.first_refusal_ns()}, {header.last_refusal_ns()}}};
  std::copy_n(counts.verdicts().begin(), checked_index(counts.verdicts_size(), kVerdictKinds + 1),
              state.counts.verdicts.begin());
  state.counts.contradictions = counts.contradictions();
  std::vector<KeyShares::Period> periods;
  for (const stored::Checkpoint::Share& share : header.shares())
    periods.push_back({{share.index(), share.count()},
                       date_if(share.has_from_ns(), share.from_ns()),
                       date_if(share.has_until_ns(), share.until_ns())});
  state.shares = KeyShares(periods, checked_index(header.first_needed_share(), periods.size()));
  if (const stored::Checkpoint::Settings& former = header.former_settings(); header.has_former_settings())
    state.former = {{former.until_ns()}, former.max_keys(), former.max_states(), {former.largest_skew_ns()}};
  return state;
}

bool covers_uses(const Correspondence& ids, const stored::Checkpoint& header) {
  const auto are_mapped = [](const auto& used, const auto& mapped) {
    return std::all_of(used.begin(), used.end(),
                       [&](uint32_t id) { return mapped[checked_index(id, mapped.size())].has_value(); });
  };
  return are_mapped(header.used_actions(), ids.letters) && are_mapped(header.used_locations(), ids.locations);
}

// The property as it would be if the file still declared these. Null if it could not be.
PropertyPtr with_actions(const Property& property, const Hosts& hosts,
                         const std::vector<ActionName>& former) {
  std::map<std::string, Host> by_name;
  for (HostId host = 0; host < hosts.size(); ++host) by_name[hosts[host].name] = hosts[host];
  for (const ActionName& name : former)
    by_name.try_emplace(name.host, Host{name.host}).first->second.actions.push_back(name.action);
  std::vector<Host> list;
  list.reserve(by_name.size());
  for (auto& [name, host] : by_name) list.push_back(std::move(host));
  const Hosts wider(std::move(list));
  try {
    return std::make_shared<const Property>(property.spec().for_hosts(wider), wider);
  } catch (const InputError&) {
    return nullptr;
  }
}

// The property, with room for what the checkpoint holds of clocks that the file no longer describes.
PropertyPtr as_sharp_as(const stored::Checkpoint& header, const PropertyPtr& property, const Hosts& hosts) {
  if (!header.sharp() || property->is_sharp()) return property;
  PropertySpec spec = property->spec();
  spec.stays_sharp = true;
  return std::make_shared<const Property>(std::move(spec), hosts);
}

Eras eras_of(const stored::Checkpoint::Input& input) {
  if (input.breaks_from_ns_size() != input.breaks_to_ns_size()) throw DamagedState();
  Eras eras;
  eras.first += input.earlier_breaks();
  for (int index = 0; index < input.breaks_from_ns_size(); ++index)
    eras.breaks.push_back({{input.breaks_from_ns(index)}, {input.breaks_to_ns(index)}});
  return eras;
}

}  // namespace

const stored::Checkpoint::Input* find_input(const stored::Checkpoint& header, const std::string& host) {
  const auto found =
      std::find_if(header.inputs().begin(), header.inputs().end(),
                   [&](const stored::Checkpoint::Input& input) { return input.host() == host; });
  return found == header.inputs().end() ? nullptr : &*found;
}

std::unique_ptr<CheckpointReader> CheckpointReader::open(const stored::Checkpoint& header,
                                                         const PropertyPtr& declared, const Hosts& hosts) {
  const PropertyPtr property = as_sharp_as(header, declared, hosts);
  if (is_same(header.definition(), definition_of(*property)))
    return std::make_unique<CheckpointReader>(header, property, Correspondence::identity(*property));
  const PropertyPtr before = property_of(header.definition());
  const auto open_as = [&](const PropertyPtr& after) -> std::unique_ptr<CheckpointReader> {
    std::optional<Correspondence> ids = after ? correspond(*before, *after) : std::nullopt;
    if (!ids || !covers_uses(*ids, header)) return nullptr;
    return std::make_unique<CheckpointReader>(header, after, std::move(*ids));
  };
  if (auto reader = open_as(property)) return reader;

  // As few former hosts as will do, so that they do not pile up.
  std::set<std::string> mentioned;
  for (const uint32_t action : header.used_actions())
    mentioned.insert(before->letters()[checked_index(action, before->letters().size())].name.host);
  for (const bool all : {false, true}) {
    std::vector<ActionName> former;
    for (const LetterInfo& info : before->letters()) {
      if (!hosts.find_action(info.name) && (all || mentioned.contains(info.name.host)))
        former.push_back(info.name);
    }
    if (auto reader = former.empty() ? nullptr : open_as(with_actions(*property, hosts, former)))
      return reader;
  }
  return nullptr;
}

CheckpointReader::CheckpointReader(const stored::Checkpoint& header, const PropertyPtr& property,
                                   Correspondence ids)
    : sweep_(std::make_unique<Sweep>(property)),
      decoder_(*property, std::move(ids)),
      lacks_only_run_(header.has_origin_ns() && !property->spec().per_key) {
  sweep_->state() = state_of(header);
  for (size_t index = 0; index < sweep_->inputs().size(); ++index) {
    const stored::Checkpoint::Input* stored = find_input(header, sweep_->host_of(index));
    if (stored == nullptr) continue;
    const std::optional<SkewHistory> skews = decode(stored->skews());
    if (!skews) throw DamagedState();
    sweep_->input(index) = {*skews, date_if(stored->has_watermark_ns(), stored->watermark_ns()),
                            date_if(stored->has_joined_ns(), stored->joined_ns()),
                            date_if(stored->has_late_from_ns(), stored->late_from_ns()), stored->has_left()};
    sweep_->input(index).eras = eras_of(*stored);
  }
}

void CheckpointReader::read_part(std::string_view bytes) {
  if (!part_.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) throw DamagedState();
  read_queue(part_.queue());
  for (const stored::Run& stored : part_.runs()) {
    sweep_->restore_run(stored.key(), [&](Run& run, const RunContext& context) {
      decoder_.read(stored, leading_, run, context);
    });
    leading_.clear();
    lacks_only_run_ = false;
  }
  if (!part_.leading_states().empty()) leading_.emplace_back().Swap(part_.mutable_leading_states());
}

void CheckpointReader::read_queue(const stored::Part::Queue& queue) {
  if (queue.stamp_steps_ns_size() != queue.actions_size() || queue.key_sizes_size() != queue.actions_size())
    throw DamagedState();
  Instant stamp;
  std::string_view keys = queue.keys();
  int stretch = -1;
  uint32_t left_in_stretch = 0;
  for (int index = 0; index < queue.actions_size(); ++index) {
    if (!queue.details().empty() && left_in_stretch-- == 0)
      left_in_stretch =
          queue.details(static_cast<int>(checked_index(++stretch, queue.details_size()))).count() - 1;
    stamp = stamp + Duration{queue.stamp_steps_ns(index)};
    const std::string_view key = keys.substr(0, checked_index(queue.key_sizes(index), keys.size() + 1));
    keys.remove_prefix(key.size());
    const Letter letter = decoder_.letter_of(queue.actions(index));
    if (!sweep_->needs(letter, key)) continue;
    Input& input = sweep_->input(sweep_->input_of(letter));
    input.queue.push(stamp, letter, key);
    if (!sweep_->is_sharp()) continue;
    // With none, it was stamped before anything was declared of its clock, and is in no era.
    const stored::Part::Details& details =
        stretch < 0 ? stored::Part::Details::default_instance() : queue.details(stretch);
    const auto skew = details.has_skew_ns() ? std::optional(Duration{details.skew_ns()}) : std::nullopt;
    input.details.push(details.era(), {details.instance(), skew, details.strand()});
  }
}

std::unique_ptr<Sweep> CheckpointReader::finish() {
  if (lacks_only_run_ || !leading_.empty()) throw DamagedState();
  return std::move(sweep_);
}

}  // namespace skewmon::internal
