#include "node/judge/checkpoint_store.h"

namespace skewmon::internal {
namespace {

constexpr std::string_view kCheckpoints = "checkpoint/";
constexpr uint64_t kCostOfDeletingPart = 20'000;  // in units of a Budget

}  // namespace

CheckpointStore::CheckpointStore(Journal& journal, const std::string& property)
    : journal_(journal),
      name_(std::string(kCheckpoints) + property),
      header_(load_stored<stored::Checkpoint>(journal, name_)),
      oldest_row_(std::max<uint64_t>(journal.ends(name_).first, 1)) {}

std::vector<std::string> CheckpointStore::properties_in(Journal& journal) {
  std::vector<std::string> names;
  journal.for_each(kCheckpoints, [&](std::string_view name, std::string_view) { names.emplace_back(name); });
  return names;
}

void CheckpointStore::read_parts(absl::FunctionRef<void(std::string_view)> visit) {
  uint64_t next = header_.first_part();
  bytes_ = 0;
  journal_.read_rows(name_, next - 1, [&](uint64_t row, std::string_view part) {
    if (row != next || row > header_.last_part()) return false;
    visit(part);
    bytes_ += part.size();
    return ++next <= header_.last_part();
  });
  if (next != header_.last_part() + 1) journal_.damaged("a checkpoint is incomplete");
}

void CheckpointStore::begin() { added_parts_ = added_bytes_ = 0; }

void CheckpointStore::add_part(std::string_view part) {
  journal_.put_row(name_, header_.last_part() + ++added_parts_, part);
  added_bytes_ += part.size();
}

void CheckpointStore::replace(stored::Checkpoint header) {
  header_.set_first_part(header_.last_part() + 1);
  bytes_ = 0;
  extend(std::move(header));
}

void CheckpointStore::extend(stored::Checkpoint header) {
  header.set_first_part(header_.first_part());
  header.set_last_part(header_.last_part() + added_parts_);
  header_ = std::move(header);
  journal_.put(name_, header_.SerializeAsString());
  bytes_ += added_bytes_;
  begin();
}

bool CheckpointStore::tidy(Budget& budget) {
  for (; oldest_row_ < header_.first_part(); budget.spend(kCostOfDeletingPart)) {
    if (budget.is_spent()) return false;
    journal_.trim_rows(name_, oldest_row_++);
  }
  return true;
}

void CheckpointStore::erase() {
  journal_.erase(name_);
  journal_.trim_rows(name_);
  header_.Clear();
  oldest_row_ = 1;
}

}  // namespace skewmon::internal
