#include "node/judge/departures.h"

#include <algorithm>

#include "engine/sweep/eras.h"
#include "link/batch.h"
#include "node/judge/checkpoint_store.h"
#include "node/store/record_names.h"
#include "skewmon/v1/journal.pb.h"
#include "stored/dates.h"
#include "stored/definition.h"
#include "stored/skews.h"

namespace skewmon::internal {
namespace {

// Past this many, the oldest are joined, which only widens caveats.
constexpr int kMostAbsences = 64;

// By the number of an action in the host's stream, its number in the definition.
using ActionNumbers = std::vector<std::optional<uint32_t>>;

ActionNumbers numbers_of(Journal& journal, const std::string& host, const stored::Definition& definition) {
  const auto actions = load_stored<v1::StoredActions>(journal, actions_record(host));
  ActionNumbers numbers(actions.names_size());
  for (int number = 0; number < definition.actions_size(); ++number) {
    const stored::Action& action = definition.actions(number);
    if (action.host() != host) continue;
    const auto found = std::find(actions.names().begin(), actions.names().end(), action.name());
    if (found != actions.names().end()) numbers[found - actions.names().begin()] = number;
  }
  return numbers;
}

void add_details(const v1::Batch& batch, Era era, stored::Part::Queue& out) {
  for_each_event(batch, [&](const BatchEvent& event) {
    stored::Part::Details& details = *out.add_details();
    details.set_count(1);
    details.set_era(era);
    if (event.details.skew) details.set_skew_ns(event.details.skew->ns);
    details.set_instance(event.details.instance.data(), event.details.instance.size());
    details.set_strand(event.details.strand);
  });
}

// All of the host's, so that they stay in order.
void move_events(Journal& journal, const ActionNumbers& numbers, stored::Checkpoint::Input& input,
                 stored::Checkpoint& header, CheckpointStore& store) {
  std::vector<bool> is_used(header.definition().actions_size());
  for (uint64_t row = input.row(); const auto bytes = next_row(journal, stream_record(input.host()), row);) {
    input.set_row(row);
    const auto whole = parse_stored<v1::Batch>(journal, *bytes);
    if (flaw_of(whole, numbers.size())) journal.damaged("a batch is malformed");
    const v1::Batch batch = rewritten(whole, [&](BatchEvent& event) {
      const std::optional<uint32_t> number = numbers[event.action];
      if (number) is_used[event.action = *number] = true;
      return number.has_value();
    });
    stored::Part part;
    stored::Part::Queue& queue = *part.mutable_queue();
    *queue.mutable_actions() = batch.actions();
    *queue.mutable_stamp_steps_ns() = batch.stamp_steps_ns();
    *queue.mutable_key_sizes() = batch.key_sizes();
    queue.set_keys(batch.keys());
    // Any gap may be one across which drift does not hold.
    const bool is_unbroken = batch.gaps().empty() && input.breaks_to_ns().empty();
    if (!batch.gaps().empty()) input.set_earlier_breaks(input.earlier_breaks() + 1);
    add_details(batch, is_unbroken ? Eras().first + input.earlier_breaks() : kNoEra, queue);
    store.add_part(part.SerializeAsString());
  }
  for (uint32_t number = 0; number < is_used.size(); ++number) {
    if (is_used[number]) header.add_used_actions(number);
  }
}

// The host has vouched for nothing from its watermark to where the others, or this clock, have got. Even if
// that is no further, it could have changed the runs that are open.
void note_absence(const stored::Checkpoint::Input& input, std::optional<Instant> present,
                  stored::Checkpoint& header) {
  const std::optional<SkewHistory> skews = decode(input.skews());
  if (!skews || !present) return;
  auto& absences = *header.mutable_absences();
  stored::Checkpoint::Absence& absence = *absences.Add();
  absence.set_host(input.host());
  if (input.has_watermark_ns()) absence.set_from_ns(skews->frontier({input.watermark_ns()}).ns);
  absence.set_to_ns(skews->interval(*present).latest.ns);
  if (absences.size() <= kMostAbsences) return;
  absences[1].clear_from_ns();
  absences.erase(absences.begin());
}

}  // namespace

void keep_departing_events(Journal& journal, const Hosts& hosts, std::optional<Instant> now) {
  std::optional<Instant> present = now;
  journal.for_each(kStreamPrefix, [&](std::string_view, std::string_view bytes) {
    const auto stream = parse_stored<v1::StoredStream>(journal, bytes);
    if (stream.has_watermark_ns()) present = std::max(present, std::optional(Instant{stream.watermark_ns()}));
  });
  for (const std::string& property : CheckpointStore::properties_in(journal)) {
    CheckpointStore store(journal, property);
    stored::Checkpoint header = store.header();
    const auto is_undeclared = [&](std::optional<uint32_t> number) {
      return number && !hosts.find_action(name_of(header.definition().actions(static_cast<int>(*number))));
    };
    bool has_changed = false;
    for (stored::Checkpoint::Input& input : *header.mutable_inputs()) {
      const ActionNumbers numbers = numbers_of(journal, input.host(), header.definition());
      if (header.finished() || std::none_of(numbers.begin(), numbers.end(), is_undeclared)) continue;
      has_changed = true;
      move_events(journal, numbers, input, header, store);
      const auto stream = load_stored<v1::StoredStream>(journal, stream_record(input.host()));
      // The stream may have told of its clock only after the checkpoint.
      const std::optional<SkewHistory> skews = decode(stream.skews());
      if (skews && !skews->is_basic_after(date_if(input.has_watermark_ns(), input.watermark_ns())))
        header.set_sharp(true);
      if (stream.has_watermark_ns()) input.set_watermark_ns(stream.watermark_ns());
      if (!stream.skews().empty()) *input.mutable_skews() = stream.skews();
      note_absence(input, present, header);
    }
    if (has_changed) store.extend(std::move(header));
  }
}

}  // namespace skewmon::internal
