// Writes runs by their meaning.
#pragma once

#include "engine/run/run.h"
#include "skewmon/stored/checkpoint.pb.h"

namespace skewmon::internal {

class RunEncoder {
 public:
  explicit RunEncoder(const Property& property);

  // The run must be compact. Its states before `first_state` are left out.
  void write(const Run& run, size_t first_state, stored::Run& out);
  void write(const State& state, const Estimate& estimate, stored::State& out);
  uint32_t number_of_action(Letter letter) {
    used_actions_[letter] = true;
    return letter;
  }
  // Says what has been mentioned so far.
  void write_uses(stored::Checkpoint& out) const;

 private:
  uint32_t number_of_location(LocationId location) {
    used_locations_[location] = true;
    return location;
  }
  void write(const Event& event, stored::Event& out);
  void write(const Failure& failure, stored::Failure& out);
  void write(const Entries& entries, stored::Entries& out);
  void write(const Window& window, stored::Estimate& out);
  void write(const Estimate& estimate, size_t first_state, stored::Estimate& out);
  void write(const Round& round, stored::Round& out);
  void write(const Imprecision& imprecision, stored::Imprecision& out) const;
  void write(const History& history, stored::History& out);
  void write(const Pairing::Contents& pairing, stored::Pairing& out);
  void write(const Arrival& arrival, stored::Arrival& out);
  void write(const ProvenEstimate& proven, stored::ProvenEpisode& out);
  void write(const Foresight& foresight, stored::Foresight& out);
  void write(const Sequencer::Contents& sequenced, stored::Foresight& out);
  void write(const ClockKnowledge& knowledge, stored::Foresight& out);

  const Property& property_;
  Estimate snapshot_;
  std::vector<bool> used_actions_;
  std::vector<bool> used_locations_;
};

}  // namespace skewmon::internal
