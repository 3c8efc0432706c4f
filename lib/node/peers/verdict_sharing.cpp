#include "node/peers/verdict_sharing.h"

#include <fmt/core.h>

#include "base/text.h"

namespace skewmon::internal {

void VerdictSender::on_demand(const v1::VerdictDemand& demand, bool is_heartbeat, uint64_t epoch) {
  const uint64_t position = demand.epoch() == epoch ? demand.position() : 0;
  if (demand.attempt() != attempt_) sent_ = acknowledged_ = position;
  attempt_ = demand.attempt();
  acknowledged_ = std::max(acknowledged_, position);
  must_answer_ |= is_heartbeat;
}

// One message is on its way at a time.
bool VerdictSender::supply(VerdictLog& log, uint64_t epoch, const std::string& self, v1::VerdictSupply& out) {
  const bool can_send = sent_ <= acknowledged_ && sent_ < log.last();
  if (!std::exchange(must_answer_, false) && !can_send) return false;
  out.set_epoch(epoch);
  out.set_attempt(attempt_);
  out.set_after(sent_);
  if (can_send) {
    const uint64_t from = std::max(sent_ + 1, log.first());
    out.set_missed(from - sent_ - 1);
    const uint64_t next = log.read(from, [&](v1::Entry entry) {
      if (entry.source() == self) *out.add_entries() = std::move(entry);
    });
    sent_ = next - 1;
  }
  out.set_through(sent_);
  return true;
}

VerdictReceiver::VerdictReceiver(Journal& journal, std::string source, uint64_t attempt)
    : journal_(journal),
      source_(std::move(source)),
      attempt_(attempt),
      cursor_(load_stored<v1::StoredCursor>(journal, "collected/" + source_)) {}

void VerdictReceiver::on_supply(v1::VerdictSupply& supply, VerdictLog& log) {
  if (supply.attempt() != attempt_) return;
  const uint64_t position = supply.epoch() == cursor_.epoch() ? cursor_.position() : 0;
  if (supply.through() <= position) return;
  has_news_ = true;
  if (supply.after() != position) {
    ++attempt_;
    return;
  }
  if (supply.missed() > 0) {
    log.notice(
        "missed", source_,
        fmt::format(
            "{} of the verdict stream of host {} were past its `keep_verdicts` before they were collected",
            count_of(supply.missed(), "line"), quote(source_)));
  }
  for (v1::Entry& entry : *supply.mutable_entries()) {
    entry.set_source(source_);
    log.append(std::move(entry));
  }
  cursor_.set_epoch(supply.epoch());
  cursor_.set_position(supply.through());
  journal_.put("collected/" + source_, cursor_.SerializeAsString());
}

void VerdictReceiver::demand(v1::VerdictDemand& out) {
  out.set_epoch(cursor_.epoch());
  out.set_position(cursor_.position());
  out.set_attempt(attempt_);
  has_news_ = false;
}

}  // namespace skewmon::internal
