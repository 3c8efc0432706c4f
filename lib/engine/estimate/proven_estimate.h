// The arrivals of a key of a sharp property, for as long as a proof shows that no timing is decided. They are
// only collected until the first of them can happen. With a lookahead the rest of a call is known by then, so
// one proof covers it. Where the proof fails, the run goes over the same arrivals with zones.
#pragma once

#include <array>

#include "engine/estimate/episode_proof.h"
#include "engine/estimate/outlook.h"

namespace skewmon::internal {

class ProvenEstimate {
 public:
  explicit ProvenEstimate(const Property& property) : property_(&property) { clear(); }

  void clear();
  // Needs every proof that was due before the arrival. False, with no change, when zones must take over.
  [[nodiscard]] bool admit(const Arrival& arrival);
  // For the moment that the outlook names. False when zones must take over.
  [[nodiscard]] bool prove(Moment now);

  // Valid until the next call of any method.
  [[nodiscard]] std::span<const Arrival> arrivals() const;
  // Of the first arrival.
  [[nodiscard]] Instant start() const { return start_; }
  // Its `entries.never` is when the next proof is due.
  [[nodiscard]] const Outlook& outlook() const { return outlook_; }
  static void refresh_outlook() {}
  [[nodiscard]] static Moment now() { return Moment::always(); }
  [[nodiscard]] static Moment end() { return Moment::never(); }
  [[nodiscard]] static size_t state_count() { return 1; }
  [[nodiscard]] std::vector<Wait> waits() const;

  // Needs at most kLongestProvenEpisode arrivals.
  void restore(std::span<const Arrival> arrivals, Moment proof_due, Moment rest);
  void pack(ByteWriter& out) const;
  void unpack(ByteReader& in);

 private:
  void append(const Arrival& arrival);

  const Property* property_;
  // They stay packed, as most are only ever read by one proof.
  std::string packed_;
  size_t size_ = 0;
  Instant start_;
  Instant closes_;  // the greatest `latest`
  Outlook outlook_;
  mutable std::array<Arrival, kLongestProvenEpisode> unpacked_;
};

}  // namespace skewmon::internal
