// Reads stored runs into those of a property that means the same. Everything here throws DamagedState.
#pragma once

#include "analysis/correspondence.h"
#include "engine/run/run.h"
#include "skewmon/stored/checkpoint.pb.h"

namespace skewmon::internal {

class RunDecoder {
 public:
  using States = google::protobuf::RepeatedPtrField<stored::State>;

  // `ids` leads from the checkpoint's definition to `property`.
  RunDecoder(const Property& property, Correspondence ids);

  // `leading` are states of its estimate that came ahead of it.
  void read(const stored::Run& stored, std::span<const States> leading, Run& run, const RunContext& context);
  [[nodiscard]] Letter letter_of(uint32_t action) const;

 private:
  using Events = google::protobuf::RepeatedPtrField<stored::Event>;

  [[nodiscard]] uint32_t pair_of(uint64_t pair) const;
  [[nodiscard]] LocationId location_of(uint32_t location) const;
  [[nodiscard]] Event read(const stored::Event& stored) const;
  [[nodiscard]] std::vector<Event> read(const Events& stored) const;
  [[nodiscard]] Guard read(const stored::Constraints& stored, ClockId zone_size) const;
  [[nodiscard]] Failure read(const stored::Failure& stored) const;
  [[nodiscard]] Entries read(const stored::Entries& stored) const;
  [[nodiscard]] ApproximateEstimate::Knowledge read(const stored::Estimate::Approximation& stored) const;
  void read(const stored::Estimate& stored, Window& window) const;
  void read(const States& stored, bool has_cuts, StateSet& set) const;
  void read(const stored::Estimate& stored, std::span<const States> leading, Estimate& estimate) const;
  [[nodiscard]] Round read(const stored::Round& stored) const;
  [[nodiscard]] Imprecision read(const stored::Imprecision& stored) const;
  void read(const stored::History& stored, History& history);
  [[nodiscard]] Pairing::Contents read(const stored::Pairing& stored) const;
  void read_proven(const stored::Run& stored, Run& run) const;
  [[nodiscard]] Arrival read(const stored::Arrival& stored) const;
  [[nodiscard]] Sequencer::Contents read_sequenced(const stored::Foresight& stored) const;
  [[nodiscard]] ClockKnowledge::Contents read_clocks(const stored::Foresight& stored) const;
  [[nodiscard]] TimingFront::Contents read_front(const stored::Foresight& stored) const;

  const Property& property_;
  Correspondence ids_;
  Estimate start_;
  Estimate halfway_;
};

}  // namespace skewmon::internal
