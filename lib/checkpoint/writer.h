// Turns a sweep into a checkpoint, one part at a time, so that a large one need not hold up the daemon.
#pragma once

#include "checkpoint/run_encoder.h"
#include "engine/sweep/sweep.h"

namespace skewmon::internal {

class CheckpointWriter {
 public:
  // The sweep must be settled, and must not change while this lasts.
  explicit CheckpointWriter(Sweep& sweep);

  // Of about `most_items` events, states and keys. Empty after the last.
  std::optional<std::string> next_part(size_t most_items, Budget& budget);
  // Call after the last part. Rows, and what only the daemon knows, are left for the caller to fill in.
  [[nodiscard]] stored::Checkpoint header() const;

 private:
  // These return how many items they have written.
  size_t write_queued(size_t most);
  size_t write_run(std::string_view key, Run& run, size_t most, bool& is_whole);
  // Of the next queued event.
  void write_details(const DetailQueue& queue, stored::Part::Queue& out);
  // Null after the last. The same one until `runs_written_` rises.
  Run* current_run(std::string_view& key);

  Sweep& sweep_;
  RunEncoder encoder_;
  Run scratch_;
  stored::Part part_;

  bool has_written_ = false;
  size_t input_ = 0;
  size_t queued_written_ = 0;
  size_t key_bytes_written_ = 0;
  size_t stretch_ = 0;  // of the queue's details
  uint64_t stretch_written_ = 0;
  size_t key_part_ = 0;
  std::vector<KeyTable::Entry*> entries_;  // of the last part of the key table that was asked for
  size_t runs_written_ = 0;                // of those
  size_t states_written_ = 0;              // of the current run
};

}  // namespace skewmon::internal
