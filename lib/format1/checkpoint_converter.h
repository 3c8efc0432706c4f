// Reads a checkpoint of journal format 1, and gives it in format 2. Format 1 was the memory layout of release
// 0.1.0's engine, so this is frozen, and includes nothing of today's.
//
// That layout can only be read with the property that wrote it, and it rests on how that release numbered
// moves and the guards of Never. The corpus in tests/fixtures fails if the analysis comes to number them
// otherwise.
#pragma once

#include "analysis/property.h"
#include "base/bytes.h"
#include "skewmon/stored/checkpoint.pb.h"

namespace skewmon::internal::format1 {

// Equal to the stored one for the property, skews, limits and origin that a checkpoint was written under.
uint64_t fingerprint(const Property& property, const Hosts& hosts, std::optional<Instant> origin);

class CheckpointConverter {
 public:
  // Needs a property with the stored fingerprint.
  explicit CheckpointConverter(const Property& property);

  // Parts come in order. Throws DamagedState.
  stored::Part convert(std::string_view part);
  // Lacks the rows, the shares, and what else the parts do not say. Inputs are in the order of their names.
  [[nodiscard]] const stored::Checkpoint& header() const { return header_; }

 private:
  void read_header(ByteReader& in, stored::Part& out);

  const Property& property_;
  stored::Checkpoint header_;
};

}  // namespace skewmon::internal::format1
