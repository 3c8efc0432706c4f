// The properties that this daemon monitors, fed from the journal.
//
// Each property reads each host's stream at its own row. One that waits for a silent host stops reading the
// others, so its backlog stays on disk while other properties go on. A restart is the same thing: load the
// checkpoint, and read on from its rows.
#pragma once

#include "config/config.h"
#include "engine/sweep/property_monitor.h"
#include "node/store/stream.h"

namespace skewmon::internal {

class Monitors {
 public:
  // The references must outlive this. `now` is empty under --replay.
  Monitors(Journal& journal, Streams& streams, VerdictLog& verdicts, const Config& config, HostId self,
           std::optional<Instant> now);

  // Unchanged properties keep their state.
  void configure(const Config& config, std::optional<Instant> now);

  // Reads on, and publishes the verdicts that follow. Returns true when more can be done at once.
  bool advance();
  void checkpoint();
  [[nodiscard]] bool wants_checkpoint(uint64_t most_unsaved_bytes) const;

  // The last row of the host's stream that no checkpoint needs.
  [[nodiscard]] uint64_t saved_row(HostId host) const;
  [[nodiscard]] bool listens_to(HostId host) const { return !inputs_[host].empty(); }
  [[nodiscard]] bool is_held_back_by(HostId host) const;
  void add_interests(HostId host, v1::Demand& demand) const;
  // By host, the next watermark that would let a property do more, or be reported through `until`.
  [[nodiscard]] std::vector<std::optional<Instant>> wanted_watermarks(std::optional<Instant> until) const;

  [[nodiscard]] bool is_reported_through(Instant date) const;
  void describe(v1::Status& status);

 private:
  struct Watched {
    std::unique_ptr<PropertyMonitor> monitor;
    PropertyPtr property;
    v1::StoredProperty stored;   // its rows are those of the checkpoint
    std::vector<uint64_t> rows;  // by input
    uint64_t refusals_told = 0;
    bool keyless_told = false;
    bool late_starts_told = false;
  };
  struct Input {
    Watched* watched = nullptr;
    size_t index = 0;
    bool reading = false;

    [[nodiscard]] uint64_t& row() const { return watched->rows[index]; }
  };
  struct Listener {
    const Input* input = nullptr;
    Letter letter = 0;
  };

  std::unique_ptr<Watched> open(const PropertyPtr& property, uint64_t fingerprint,
                                std::optional<Instant> now);
  void begin(Watched& watched, std::optional<Instant> now);
  void index_inputs();
  void start_if_origin_is_known(Watched& watched);
  void announce_late_starts(Watched& watched);
  [[nodiscard]] bool has_room(const Input& input, HostId host) const;
  void read_on(HostId host, uint64_t row);
  void publish(Watched& watched);
  void add_caveats(const Verdict& verdict, const PropertyMonitor& monitor, v1::Verdict& out) const;
  void save(Watched& watched);

  Journal& journal_;
  Streams& streams_;
  VerdictLog& verdicts_;
  std::shared_ptr<const Hosts> hosts_;
  HostId self_;
  bool replay_;
  std::optional<Instant> origin_;

  std::vector<std::unique_ptr<Watched>> watched_;
  std::vector<std::vector<Input>> inputs_;        // by host
  std::vector<std::vector<Listener>> listeners_;  // by action
  std::vector<Verdict> found_;
  uint64_t unsaved_bytes_ = 0;
  uint64_t checkpoint_bytes_ = 0;
};

}  // namespace skewmon::internal
