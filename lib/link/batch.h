// Writing, reading and filtering the events of a v1::Batch.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cluster/clock_model.h"
#include "skewmon/v1/peer.pb.h"

namespace skewmon::internal {

struct BatchEvent {
  uint32_t action = 0;  // among its host's
  Instant stamp;
  std::string_view key;
  StampDetails details;
};

// In a list of the events' own skews.
inline constexpr int64_t kNoOwnSkew = -1;

inline std::optional<Duration> own_skew(int64_t listed) {
  return listed == kNoOwnSkew ? std::nullopt : std::optional(Duration{listed});
}

class BatchBuilder {
 public:
  // Events come in the order of their stamps.
  void add(const BatchEvent& event) {
    if (event.details.skew || !event.details.instance.empty() || event.details.strand != kNoStrand)
      add_details(event.details);
    batch_.add_actions(event.action);
    batch_.add_stamp_steps_ns((event.stamp - last_).ns);
    batch_.add_key_sizes(static_cast<uint32_t>(event.key.size()));
    if (!event.key.empty()) batch_.mutable_keys()->append(event.key);
    last_ = event.stamp;
  }
  void add(const v1::Gap& gap) { *batch_.add_gaps() = gap; }

  [[nodiscard]] bool empty() const { return batch_.actions().empty() && batch_.gaps().empty(); }
  [[nodiscard]] size_t bytes() const { return approximate_bytes(batch_); }
  // Leaves the builder empty.
  v1::Batch take() {
    last_ = {};
    return std::exchange(batch_, {});
  }

  static size_t approximate_bytes(const v1::Batch& batch) {
    return 32 + batch.keys().size() + 6 * static_cast<size_t>(batch.actions_size()) +
           24 * static_cast<size_t>(batch.gaps_size()) + batch.instances().size() +
           static_cast<size_t>(batch.instance_sizes_size()) +
           4 * static_cast<size_t>(batch.own_skews_ns_size()) +
           sizeof(Strand) * static_cast<size_t>(batch.strands_size());
  }

 private:
  void add_details(const StampDetails& details);

  v1::Batch batch_;
  Instant last_;
};

// Needs a batch that has no flaw.
template <typename Visit>
void for_each_event(const v1::Batch& batch, Visit visit) {
  BatchEvent event;
  const char* key = batch.keys().data();
  const char* instance = batch.instances().data();
  for (int index = 0; index < batch.actions_size(); ++index) {
    event = {batch.actions(index),
             event.stamp + Duration{batch.stamp_steps_ns(index)},
             {key, batch.key_sizes(index)}};
    key += event.key.size();
    if (index < batch.own_skews_ns_size()) event.details.skew = own_skew(batch.own_skews_ns(index));
    if (index < batch.instance_sizes_size()) {
      event.details.instance = {instance, batch.instance_sizes(index)};
      instance += event.details.instance.size();
    }
    if (index < batch.strands_size()) event.details.strand = batch.strands(index);
    visit(event);
  }
}

// A copy in which `change` has seen each event. It returns false to leave the event out.
template <typename Change>
v1::Batch rewritten(const v1::Batch& batch, Change change) {
  BatchBuilder builder;
  for_each_event(batch, [&](BatchEvent event) {
    if (change(event)) builder.add(event);
  });
  v1::Batch copy = builder.take();
  copy.set_after(batch.after());
  copy.set_number(batch.number());
  *copy.mutable_gaps() = batch.gaps();
  if (batch.has_watermark_ns()) copy.set_watermark_ns(batch.watermark_ns());
  return copy;
}

// What is wrong with a batch from the network, if anything.
std::optional<std::string> flaw_of(const v1::Batch& batch, size_t action_count);

v1::Gap make_gap(v1::Gap::Cause cause, Instant from, Instant to);

// The events that a consumer asked for.
class EventFilter {
 public:
  EventFilter() = default;
  EventFilter(const v1::Demand& demand, size_t action_count);

  [[nodiscard]] v1::Batch apply(const v1::Batch& batch) const;

 private:
  struct Wanted {
    bool always = false;
    std::vector<std::pair<uint32_t, uint32_t>> shares;  // (share, of how many)
  };

  std::vector<Wanted> by_action_;
  bool everything_ = false;
};

}  // namespace skewmon::internal
