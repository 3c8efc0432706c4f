#include "node/ingest/receipts.h"

namespace skewmon::internal {
namespace {

constexpr std::string_view kReceiptRows = "receipts";

}  // namespace

Receipts::Receipts(Journal& journal, size_t most_kept) : journal_(journal), most_kept_(most_kept) {
  journal.read_rows(kReceiptRows, 0, [&](uint64_t row, std::string_view bytes) {
    rows_[ids_.emplace_back(parse_stored<v1::StoredReceipt>(journal, bytes).id())] = last_row_ = row;
    return true;
  });
}

std::optional<v1::StoredReceipt> Receipts::find(const std::string& id) const {
  const auto found = rows_.find(id);
  if (found == rows_.end()) return std::nullopt;
  uint64_t row = found->second - 1;
  return parse_stored<v1::StoredReceipt>(journal_, next_row(journal_, kReceiptRows, row).value_or(""));
}

void Receipts::add(const v1::StoredReceipt& receipt) {
  journal_.put_row(kReceiptRows, ++last_row_, receipt.SerializeAsString());
  rows_[ids_.emplace_back(receipt.id())] = last_row_;
  if (ids_.size() <= most_kept_) return;
  for (; ids_.size() > most_kept_; ids_.pop_front()) rows_.erase(ids_.front());
  journal_.trim_rows(kReceiptRows, last_row_ - most_kept_);
}

}  // namespace skewmon::internal
