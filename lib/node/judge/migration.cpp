#include "node/judge/migration.h"

#include <deque>
#include <map>
#include <numeric>

#include "format1/checkpoint_converter.h"
#include "node/judge/checkpoint_store.h"
#include "node/judge/context.h"
#include "node/judge/ledger.h"
#include "node/store/record_names.h"

namespace skewmon::internal {
namespace {

constexpr std::string_view kFormat1Checkpoints = "property/";

// Format 1 only counted the verdicts that a property had published after its checkpoint.
struct Published {
  uint64_t count = 0;
  Instant through;  // none is later
  std::deque<v1::Verdict> last;
};

Published convert_checkpoint(Journal& journal, const Property& property, const v1::StoredProperty& old,
                             const Config& config, HostId self) {
  CheckpointStore store(journal, property.name());
  format1::CheckpointConverter converter(property);
  const std::string log = std::string(kFormat1Checkpoints) + property.name();
  uint32_t parts = 0;
  for (uint64_t row = 0; const std::optional<std::string> part = next_row(journal, log, row); ++parts)
    store.add_part(converter.convert(*part).SerializeAsString());
  stored::Checkpoint header = converter.header();
  if (parts != old.parts() || old.rows_size() != header.inputs_size())
    journal.damaged("a checkpoint is incomplete");
  Instant through = kLastInstant;
  for (int index = 0; index < old.rows_size(); ++index) {
    stored::Checkpoint::Input& input = *header.mutable_inputs(index);
    input.set_row(old.rows(index));
    const auto stream = load_stored<v1::StoredStream>(journal, stream_record(input.host()));
    through = std::min(through, Instant{stream.watermark_ns() - input.skews(0).skew_ns()});
  }
  if (config.origin) header.set_declared_origin_ns(config.origin->ns);
  // A property that was not split had every key here, whichever daemons the file names now.
  const Share share = property.spec().split ? share_of(property.spec(), self) : Share{};
  stored::Checkpoint::Share& only_share = *header.add_shares();
  only_share.set_index(share.index);
  only_share.set_count(share.count);
  header.set_split(property.spec().split);
  const auto& verdicts = header.counts().verdicts();
  const uint64_t derived = std::accumulate(verdicts.begin(), verdicts.end(), uint64_t{0});
  store.replace(std::move(header));
  return {old.published() - std::min(old.published(), derived), through};
}

void list_published(Journal& journal, const std::string& self, std::map<std::string, Published>& published) {
  std::erase_if(published, [](const auto& entry) { return entry.second.count == 0; });
  if (published.empty()) return;
  journal.read_rows(kVerdictRows, 0, [&](uint64_t, std::string_view bytes) {
    auto entry = parse_stored<v1::Entry>(journal, bytes);
    const auto found = published.find(entry.verdict().property());
    if (found == published.end() || entry.source() != self) return true;
    entry.mutable_verdict()->clear_explanation();
    found->second.last.push_back(entry.verdict());
    if (found->second.last.size() > found->second.count) found->second.last.pop_front();
    return true;
  });
  for (const auto& [name, known] : published) {
    v1::StoredPublished list;
    for (const v1::Verdict& verdict : known.last)
      add_published(verdict.key(), verdict.kind(), verdict.at_ns(), list);
    list.set_unlisted(known.count - known.last.size());
    list.set_unlisted_through_ns(known.through.ns);
    Ledger(journal, name).store(list);
  }
}

}  // namespace

// Only checkpoints differ between the formats. Streams get their skews from the file when they are opened.
void migrate(Journal& journal, const Config& config, HostId self) {
  if (journal.format() == Journal::kFormatVersion) return;
  std::map<std::string, v1::StoredProperty> records;
  journal.for_each(kFormat1Checkpoints, [&](std::string_view name, std::string_view bytes) {
    records[std::string(name)] = parse_stored<v1::StoredProperty>(journal, bytes);
  });
  std::map<std::string, Published> published;
  for (const auto& [name, old] : records) {
    const auto is_it = [&, &wanted = name, fingerprint = old.fingerprint()](const PropertyPtr& property) {
      return property->name() == wanted &&
             format1::fingerprint(*property, *config.hosts, config.origin) == fingerprint;
    };
    const auto property = std::find_if(config.properties.begin(), config.properties.end(), is_it);
    try {
      if (property != config.properties.end()) {
        published[name] = convert_checkpoint(journal, **property, old, config, self);
      } else {
        // With no definition, it is announced like any property that has changed or gone.
        CheckpointStore(journal, name).replace({});
      }
    } catch (const DamagedState& error) {
      journal.damaged(error.what());
    }
    journal.erase(std::string(kFormat1Checkpoints) + name);
    journal.trim_rows(std::string(kFormat1Checkpoints) + name);
  }
  list_published(journal, (*config.hosts)[self].name, published);
  journal.set_format_to_latest();
}

}  // namespace skewmon::internal
