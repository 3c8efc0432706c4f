#include "engine/run/run_parts.h"

namespace skewmon::internal {

RunParts::RunParts(const Property& analysed)
    : property(&analysed), estimate(analysed), rounds(analysed), pairing(analysed) {
  if (analysed.is_sharp()) foresight = std::make_unique<Foresight>(analysed, pairing);
}

std::vector<const Event*> RunParts::known_events() const {
  std::vector<const Event*> known;
  for (const Event& event : history.events()) known.push_back(&event);
  for (const Event& event : foresight->upcoming()) known.push_back(&event);
  return known;
}

void RunParts::clear_beside_zones() {
  imprecision = {};
  pairing.clear();
  if (!deferred.empty()) deferred.clear();
  clocks = {};
  if (foresight) foresight->clear();
}

void RunParts::start_zones(Instant date) {
  estimate.start(date);
  history.restart(date);
  clocks.known_from = date;
}

void RunParts::pack(std::string& bytes) {
  ByteWriter out(bytes);
  out.flag(is_permanent);
  estimate.pack(out);
  if (!has_zones()) return;
  const Instant reference = estimate.set().axis().base;
  rounds.pack(out, reference);
  imprecision.pack(out, Moment::at(reference));
  history.pack(out, *property, reference);
  if (!property->spec().causes.empty()) pairing.pack(out, reference);
  pack_events(out, deferred, *property, reference);
  if (!foresight) return;
  foresight->pack(out, reference);
  clocks.pack(out, reference);
}

void RunParts::unpack(std::string_view bytes) {
  if (has_zones()) reset({});
  ByteReader in(bytes);
  is_permanent = in.flag();
  estimate.unpack(in);
  if (is_plain()) return rounds.begin(estimate.episode().front().earliest);
  if (!has_zones()) return rounds.begin(estimate.proven().start());
  const Instant reference = estimate.set().axis().base;
  rounds.unpack(in, reference);
  imprecision = Imprecision::unpack(in, Moment::at(reference));
  history.unpack(in, *property, reference);
  if (!property->spec().causes.empty()) pairing.unpack(in, reference);
  unpack_events(in, deferred, *property, reference);
  if (!foresight) return;
  foresight->unpack(in, reference);
  clocks = ClockStanding::unpack(in, reference);
}

}  // namespace skewmon::internal
