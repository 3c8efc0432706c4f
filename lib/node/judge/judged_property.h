// One property in a daemon: its sweep, the publishing of its verdicts, and its checkpoints.
#pragma once

#include "checkpoint/writer.h"
#include "node/judge/ledger.h"
#include "node/judge/opening.h"

namespace skewmon::internal {

class JudgedProperty {
 public:
  // Null for a property that this daemon does not monitor, unless it has keys of it left to hand over. In
  // these, `now` is empty under --replay. `context` must outlive the result.
  static std::unique_ptr<JudgedProperty> open(const JudgeContext& context, const PropertyPtr& property,
                                              std::optional<Instant> now);
  JudgedProperty(const JudgeContext& context, PropertyPtr property, CheckpointStore store,
                 OpenedSweep opened);
  // Takes the property from a later reading of the file. After false, open() has to.
  bool reload(const PropertyPtr& property, std::optional<Instant> now);
  // Removes it from the journal.
  static void forget(const JudgeContext& context, const std::string& name);

  // As the file has it. The sweep's may also have hosts that have left.
  [[nodiscard]] const Property& property() const { return *property_; }
  [[nodiscard]] const Sweep& sweep() const { return *sweep_; }
  [[nodiscard]] Sweep& sweep() { return *sweep_; }
  // Null for a host that has left.
  [[nodiscard]] Stream* stream(size_t input) const { return streams_[input]; }
  // The last row of the input's stream that the sweep has taken in, and that the checkpoint has.
  [[nodiscard]] uint64_t& row(size_t input) { return rows_[input]; }
  [[nodiscard]] uint64_t saved_row(size_t input) const;
  void note_read(uint64_t bytes) { unsaved_bytes_ += bytes; }
  // While it is, the sweep must be left alone.
  [[nodiscard]] bool is_saving() const { return is_save_due_; }

  // The daemons that are to take up keys which this one still watches for them.
  [[nodiscard]] std::vector<HostId> successors() const;
  // Call once they all have, by that date.
  void release_keys(std::optional<Instant> taken_up);
  [[nodiscard]] bool has_handed_over() const;
  // The last date from which this daemon has taken up keys mid-stream.
  [[nodiscard]] std::optional<Instant> keys_taken_up() const;

  // Judges and publishes, or goes on with a checkpoint. False when the budget ran out first.
  bool work(Budget& budget);
  // Returns true when that makes one due.
  bool ask_for_checkpoint(uint64_t most_unsaved_bytes);
  void checkpoint_now();

  void describe(v1::Status::Property& out) const;

 private:
  void start_if_origin_is_known();
  void publish();
  void announce_trouble();
  void save(Budget& budget);

  const JudgeContext& context_;
  PropertyPtr property_;
  CheckpointStore store_;
  Ledger ledger_;
  std::unique_ptr<Sweep> sweep_;
  std::vector<Stream*> streams_;  // by input, as is the next
  std::vector<uint64_t> rows_;
  Caveats caveats_;
  std::vector<Verdict> found_;
  uint64_t refusals_told_;
  bool keyless_told_;

  uint64_t unsaved_bytes_ = 0;
  bool is_save_due_ = false;
  std::unique_ptr<CheckpointWriter> writer_;
};

}  // namespace skewmon::internal
