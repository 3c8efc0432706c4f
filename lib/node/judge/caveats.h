// Which verdicts of a property may rest on events that it has not seen.
#pragma once

#include <map>

#include "engine/sweep/sweep.h"
#include "node/judge/context.h"
#include "skewmon/stored/checkpoint.pb.h"

namespace skewmon::internal {

using Absences = google::protobuf::RepeatedPtrField<stored::Checkpoint::Absence>;

class Caveats {
 public:
  // `streams` are by input, and null for a host that has left. The references must outlive this.
  Caveats(const JudgeContext& context, const Sweep& sweep, std::vector<Stream*> streams, Absences absences);

  [[nodiscard]] const Absences& absences() const { return absences_; }
  // Announces the hosts whose records begin well after they should, once all have begun.
  void announce_late_starts();
  void add_to(const Verdict& verdict, v1::Verdict& out) const;

 private:
  [[nodiscard]] Instant start_of(size_t input) const { return {streams_[input]->state().first_start_ns()}; }
  [[nodiscard]] Duration started_together() const;
  void add_for_input(size_t input, const Verdict& verdict, v1::Verdict& out) const;
  void add_for_absences(const Verdict& verdict, v1::Verdict& out) const;

  const JudgeContext& context_;
  const Sweep& sweep_;
  std::vector<Stream*> streams_;
  Absences absences_;
  std::map<std::string, GapLog> former_gaps_;  // of hosts that have left
  bool late_starts_told_;
};

}  // namespace skewmon::internal
