#include "engine/estimate/proven_estimate.h"

#include <algorithm>

namespace skewmon::internal {

void ProvenEstimate::clear() {
  size_ = 0;
  outlook_ = {{}, Moment::never(), Moment::never(), true};
}

bool ProvenEstimate::admit(const Arrival& arrival) {
  const Moment due = Moment::at(arrival.due);
  const auto is_long_over = [&](const Arrival& other) {
    return other.latest + property_->spec().lookahead < arrival.due;
  };
  // The key may come to rest before this opens, and then forgets the others.
  if (std::min(outlook_.rest, outlook_.entries.never) < due &&
      std::all_of(arrivals().begin(), arrivals().end(), is_long_over)) {
    if (outlook_.rest >= due) return false;
    clear();
  }
  // The proof adds dates unchecked.
  if (size_ == arrivals_.size() || (size_ > 0 && arrival.due - arrivals_[0].due > kLongestDuration))
    return false;
  arrivals_[size_++] = arrival;
  outlook_.entries.never = std::min(outlook_.entries.never, Moment::at(arrival.earliest));
  outlook_.rest = Moment::never();
  return true;
}

bool ProvenEstimate::prove(Moment now) {
  const EpisodeProof proof = prove_episode(*property_, arrivals(), now + property_->spec().lookahead);
  if (proof.quiet_end <= now) return false;
  outlook_.entries.never = proof.quiet_end;
  outlook_.rest = proof.rest;
  return true;
}

std::vector<Wait> ProvenEstimate::waits() const {
  const EpisodeProof proof = prove_episode(*property_, arrivals(), Moment::never());
  return {{proof.location,
           proof.deadline == Moment::never() ? std::nullopt : std::optional(proof.deadline.instant())}};
}

void ProvenEstimate::restore(std::span<const Arrival> arrivals, Moment proof_due, Moment rest) {
  std::copy(arrivals.begin(), arrivals.end(), arrivals_.begin());
  size_ = arrivals.size();
  outlook_ = {{.never = proof_due}, Moment::never(), rest, true};
}

void ProvenEstimate::pack(ByteWriter& out) const {
  out.natural(size_);
  Instant last;
  for (const Arrival& arrival : arrivals()) arrival.pack(out, *property_, std::exchange(last, arrival.stamp));
  out.near(outlook_.entries.never.ticks, Moment::at(last).ticks);
  out.near(outlook_.rest.ticks, Moment::at(last).ticks);
}

void ProvenEstimate::unpack(ByteReader& in) {
  size_ = in.below(arrivals_.size() + 1);
  Instant last;
  for (Arrival& arrival : std::span(arrivals_).first(size_)) {
    arrival.unpack(in, *property_, last);
    last = arrival.stamp;
  }
  outlook_.entries.never.ticks = in.near(Moment::at(last).ticks);
  outlook_.rest.ticks = in.near(Moment::at(last).ticks);
}

}  // namespace skewmon::internal
