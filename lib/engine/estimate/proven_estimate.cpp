#include "engine/estimate/proven_estimate.h"

#include <algorithm>

namespace skewmon::internal {

void ProvenEstimate::clear() {
  packed_.clear();
  size_ = 0;
  outlook_ = {{}, Moment::never(), Moment::never(), true};
}

bool ProvenEstimate::admit(const Arrival& arrival) {
  const Moment due = Moment::at(arrival.due);
  // The key may come to rest before this opens, and then forgets the others.
  if (std::min(outlook_.rest, outlook_.entries.never) < due &&
      closes_ + property_->spec().lookahead < arrival.due) {
    if (outlook_.rest >= due) return false;
    clear();
  }
  // The proof adds dates unchecked.
  if (size_ == kLongestProvenEpisode || (size_ > 0 && arrival.due - start_ > kLongestDuration)) return false;
  append(arrival);
  outlook_.entries.never = std::min(outlook_.entries.never, Moment::at(arrival.earliest));
  outlook_.rest = Moment::never();
  return true;
}

void ProvenEstimate::append(const Arrival& arrival) {
  if (size_++ == 0) start_ = closes_ = arrival.due;
  closes_ = std::max(closes_, arrival.latest);
  ByteWriter out(packed_);
  arrival.pack(out, *property_, start_);
}

std::span<const Arrival> ProvenEstimate::arrivals() const {
  ByteReader in(packed_);
  const std::span arrivals(unpacked_.data(), size_);
  for (Arrival& arrival : arrivals) arrival.unpack(in, *property_, start_);
  return arrivals;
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
  clear();
  for (const Arrival& arrival : arrivals) append(arrival);
  outlook_ = {{.never = proof_due}, Moment::never(), rest, true};
}

void ProvenEstimate::pack(ByteWriter& out) const {
  out.natural(size_);
  out.integer(start_.ns);
  out.natural((closes_ - start_).ns);
  out.near(outlook_.entries.never.ticks, Moment::at(start_).ticks);
  out.near(outlook_.rest.ticks, Moment::at(closes_).ticks);
  out.text(packed_);
}

void ProvenEstimate::unpack(ByteReader& in) {
  size_ = in.below(kLongestProvenEpisode + 1);
  start_ = {in.integer()};
  closes_ = start_ + Duration{static_cast<int64_t>(in.natural())};
  outlook_.entries.never.ticks = in.near(Moment::at(start_).ticks);
  outlook_.rest.ticks = in.near(Moment::at(closes_).ticks);
  packed_ = in.text();
}

}  // namespace skewmon::internal
