// Where a property's checkpoint lies in the journal. A new one is written after the old, over as many
// transactions as it takes, and counts only once its header is.
#pragma once

#include "base/budget.h"
#include "journal/journal.h"
#include "skewmon/stored/checkpoint.pb.h"

namespace skewmon::internal {

class CheckpointStore {
 public:
  CheckpointStore(Journal& journal, const std::string& property);
  static std::vector<std::string> properties_in(Journal& journal);

  // With no definition when there is no checkpoint that can be read.
  [[nodiscard]] const stored::Checkpoint& header() const { return header_; }
  void read_parts(absl::FunctionRef<void(std::string_view)> visit);
  // Of the parts that were last read or written.
  [[nodiscard]] uint64_t bytes() const { return bytes_; }

  // Forgets the parts added so far.
  void begin();
  void add_part(std::string_view part);
  // The added parts replace the old ones.
  void replace(stored::Checkpoint header);
  // The added parts follow the old ones.
  void extend(stored::Checkpoint header);
  // Deletes replaced parts. False when the budget ran out first.
  bool tidy(Budget& budget);
  void erase();

 private:
  Journal& journal_;
  std::string name_;
  stored::Checkpoint header_;
  uint64_t bytes_ = 0;
  uint64_t added_parts_ = 0;
  uint64_t added_bytes_ = 0;
  uint64_t oldest_row_;  // none before it exists
};

}  // namespace skewmon::internal
