// Tells from a file's lines whether it runs oldest first or newest first.
#pragma once

#include <absl/container/flat_hash_map.h>

#include "config/config.h"
#include "input/stamp_context.h"
#include "trace/record_source.h"

namespace skewmon::internal {

struct FileDirection {
  enum class Kind : uint8_t { kForwards, kBackwards, kOpen };  // an open one is read forwards

  Kind kind = Kind::kOpen;
  bool leans_backwards = false;  // by its equal stamps
  // These two hold unless other files show that it runs backwards.
  std::string_view warning;
  std::string_view refusal;
};

class DirectionFinder {
 public:
  // `config` must outlive this.
  DirectionFinder(const Config& config, Duration sort_within);

  // Once for each line.
  void note(const Record& record, const StampContext& context);
  [[nodiscard]] bool has_seen_enough() const;
  [[nodiscard]] FileDirection direction() const;

 private:
  enum class Part : uint8_t { kNone, kOpens, kFollows };  // that an action plays in a property

  struct Seen {
    Instant highest;
    Instant last;
    absl::flat_hash_map<std::string, Part> first_of_key;  // at `last`; kNone once it is counted
  };

  void note_step(HostId host, Seen& seen, Instant stamp, const StampContext& context);
  void note_part(const Record& record, Seen& seen);
  [[nodiscard]] bool clearly_descends() const;
  [[nodiscard]] FileDirection of_descending() const;

  const Config& config_;
  Duration sort_within_;
  std::vector<Part> parts_;  // by action
  absl::flat_hash_map<HostId, Seen> hosts_;
  std::optional<Instant> last_;
  // Steps between the stamps of one host's lines, and then of any lines.
  size_t ups_ = 0;
  size_t downs_ = 0;
  bool ever_rises_ = false;
  bool ever_falls_ = false;
  // Pairs of one key and stamp, by whether the event that opens a property stands above the other.
  size_t upright_ties_ = 0;
  size_t inverted_ties_ = 0;
  Duration deepest_fall_;
  bool has_ties_ = false;
  bool is_past_sorting_ = false;
};

}  // namespace skewmon::internal
