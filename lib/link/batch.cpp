#include "link/batch.h"

#include <algorithm>

#include "base/hash.h"
#include "base/limits.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

// A skew above the host's is no flaw: the event may be older than an edit of the file.
std::optional<std::string> flaw_of_details(const v1::Batch& batch) {
  if (std::max({batch.own_skews_ns_size(), batch.instance_sizes_size(), batch.strands_size()}) >
      batch.actions_size())
    return "it has more details than events";
  for (const int64_t skew : batch.own_skews_ns()) {
    if (skew < kNoOwnSkew || skew > kLongestDuration.ns) return "a skew is out of range";
  }
  std::string_view instances = batch.instances();
  for (const size_t size : batch.instance_sizes()) {
    if (size > std::min(kLongestInstance, instances.size()) || !is_utf8(instances.substr(0, size)))
      return "an instance is too long or not UTF-8";
    instances.remove_prefix(size);
  }
  return std::nullopt;
}

}  // namespace

// Of the event that is added next.
void BatchBuilder::add_details(const StampDetails& details) {
  if (details.skew) {
    batch_.mutable_own_skews_ns()->Resize(batch_.actions_size(), kNoOwnSkew);
    batch_.add_own_skews_ns(details.skew->ns);
  }
  if (!details.instance.empty()) {
    batch_.mutable_instance_sizes()->Resize(batch_.actions_size(), 0);
    batch_.add_instance_sizes(static_cast<uint32_t>(details.instance.size()));
    batch_.mutable_instances()->append(details.instance);
  }
  if (details.strand != kNoStrand) {
    batch_.mutable_strands()->Resize(batch_.actions_size(), kNoStrand);
    batch_.add_strands(details.strand);
  }
}

std::optional<std::string> flaw_of(const v1::Batch& batch, size_t action_count) {
  // Far beyond any real count, and small enough that rows cannot overflow.
  constexpr uint64_t kLargestNumber = uint64_t{1} << 52U;
  if (batch.after() > batch.number() || batch.number() > kLargestNumber)
    return "its numbers are out of range";
  if (batch.stamp_steps_ns_size() != batch.actions_size() || batch.key_sizes_size() != batch.actions_size()) {
    return "its lists differ in length";
  }
  Instant stamp;
  std::string_view keys = batch.keys();
  for (int index = 0; index < batch.actions_size(); ++index) {
    const int64_t step = batch.stamp_steps_ns(index);
    if (batch.actions(index) >= action_count) return "it has an unknown action";
    if (index > 0 && step < 0) return "its stamps go back";
    if (__builtin_add_overflow(stamp.ns, step, &stamp.ns) || !in_range(stamp))
      return "a stamp is out of range";
    const size_t size = batch.key_sizes(index);
    if (size > std::min(kLongestKey, keys.size()) || !is_utf8(keys.substr(0, size)))
      return "a key is too long or not UTF-8";
    keys.remove_prefix(size);
  }
  const auto is_sound = [](const v1::Gap& gap) {
    return in_range({gap.from_ns()}) && in_range({gap.to_ns()});
  };
  if (!std::all_of(batch.gaps().begin(), batch.gaps().end(), is_sound)) return "a gap is out of range";
  if (!in_range({batch.watermark_ns()}) && batch.watermark_ns() != kFirstInstant.ns - 1)
    return "its watermark is out of range";
  return flaw_of_details(batch);
}

v1::Gap make_gap(v1::Gap::Cause cause, Instant from, Instant to) {
  v1::Gap gap;
  gap.set_cause(cause);
  gap.set_from_ns(std::clamp(std::min(from, to), kFirstInstant, kLastInstant).ns);
  gap.set_to_ns(std::clamp(std::max(from, to), kFirstInstant, kLastInstant).ns);
  return gap;
}

EventFilter::EventFilter(const v1::Demand& demand, size_t action_count) : by_action_(action_count) {
  for (const v1::Demand::Interest& interest : demand.interests()) {
    for (const uint32_t action : interest.actions()) {
      if (action >= action_count) continue;
      Wanted& wanted = by_action_[action];
      wanted.always |= interest.shares() == 0 || wanted.shares.size() == kMostProperties;
      if (!wanted.always) wanted.shares.emplace_back(interest.share(), interest.shares());
    }
  }
  everything_ =
      std::all_of(by_action_.begin(), by_action_.end(), [](const Wanted& wanted) { return wanted.always; });
}

v1::Batch EventFilter::apply(const v1::Batch& batch) const {
  if (everything_) return batch;
  return rewritten(batch, [this](const BatchEvent& event) {
    const Wanted& wanted = by_action_[event.action];
    return wanted.always || std::any_of(wanted.shares.begin(), wanted.shares.end(), [&](const auto& share) {
             return share_of(event.key, share.second) == share.first;
           });
  });
}

}  // namespace skewmon::internal
