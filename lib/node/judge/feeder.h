// Hands the events of the journalled streams to the properties that listen to them.
//
// Each property reads each host's stream at its own row. One that waits for a silent host, or has fallen
// behind, stops reading, so its backlog stays on disk while other properties go on. A restart is the same
// thing: load the checkpoint, and read on from its rows.
#pragma once

#include "node/judge/judged_property.h"

namespace skewmon::internal {

class Feeder {
 public:
  // The properties must outlive this.
  Feeder(const JudgeContext& context, const std::vector<std::unique_ptr<JudgedProperty>>& properties);

  // A step's worth.
  void feed();
  [[nodiscard]] bool has_more() const;

  // The last row of the host's stream that no checkpoint needs.
  [[nodiscard]] uint64_t saved_row(HostId host) const;
  [[nodiscard]] bool listens_to(HostId host) const { return !readers_[host].empty(); }
  [[nodiscard]] bool is_held_back_by(HostId host) const;

 private:
  // One input of one property.
  struct Reader {
    JudgedProperty* property = nullptr;
    size_t input = 0;
    bool is_reading = false;

    [[nodiscard]] uint64_t& row() const { return property->row(input); }
    [[nodiscard]] Sweep& sweep() const { return property->sweep(); }
    [[nodiscard]] bool can_read() const;
  };
  struct Listener {
    const Reader* reader = nullptr;
    Sweep* sweep = nullptr;
    Letter letter = 0;
  };

  void feed(HostId host, Budget& budget);
  void read_on(HostId host, uint64_t row, Budget& budget);
  void note_breaks(HostId host, uint64_t row, const v1::Batch& batch);

  const JudgeContext& context_;
  std::vector<std::vector<Reader>> readers_;      // by host
  std::vector<std::vector<Listener>> listeners_;  // by action
  HostId first_host_ = 0;                         // hosts take turns, should the budget not reach all
};

}  // namespace skewmon::internal
