#include "support/stored_sweep.h"

#include "checkpoint/writer.h"

namespace skewmon::internal {

StoredSweep::StoredSweep(Sweep& sweep, size_t items_per_part) {
  CheckpointWriter writer(sweep);
  Budget unlimited = Budget::unlimited();
  while (std::optional<std::string> part = writer.next_part(items_per_part, unlimited))
    parts.push_back(std::move(*part));
  header = writer.header();
}

size_t StoredSweep::bytes() const {
  size_t total = header.ByteSizeLong();
  for (const std::string& part : parts) total += part.size();
  return total;
}

std::unique_ptr<Sweep> StoredSweep::resume(const PropertyPtr& property, const Hosts& hosts) const {
  const std::unique_ptr<CheckpointReader> reader = CheckpointReader::open(header, property, hosts);
  if (!reader) return nullptr;
  for (const std::string& part : parts) reader->read_part(part);
  return reader->finish();
}

}  // namespace skewmon::internal
