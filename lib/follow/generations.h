// The generations that a follower knows, and the slots that keep their places.
#pragma once

#include <list>
#include <set>

#include "follow/generation.h"

namespace skewmon::internal {

class Generations {
 public:
  // Takes up what an earlier follower left. Without one, rotations written by `read_through` count as read.
  Generations(Outlet& outlet, const std::filesystem::path& log, Instant read_through);

  // Oldest first.
  auto begin() { return all_.begin(); }
  auto end() { return all_.end(); }
  [[nodiscard]] bool is_empty() const { return all_.empty(); }
  [[nodiscard]] size_t count_open() const;
  [[nodiscard]] std::set<FileId> files() const;
  [[nodiscard]] std::set<std::string> folders() const;
  // The latest of that log, or null.
  Generation* latest_of(const std::filesystem::path& log);

  Generation& add(Place place, const std::filesystem::path& log);
  // Copies of a log may turn up before anything of it was read. They hold its earlier lines.
  void put_unread_logs_last();

  [[nodiscard]] Instant read_through() const { return read_through_; }
  void set_read_through(Instant date) { read_through_ = date; }
  // As the summary in the journal has it.
  [[nodiscard]] Instant saved_read_through() const { return saved_.read_through; }
  [[nodiscard]] bool has_new_slots() const { return saved_.places != slots_; }
  void save_summary();

 private:
  size_t free_slot();

  Outlet& outlet_;
  std::list<Generation> all_;
  uint64_t last_order_ = 0;
  uint64_t slots_ = 0;
  std::vector<size_t> unused_slots_;
  Instant read_through_;
  Summary saved_{UINT64_MAX, kFirstInstant};
};

}  // namespace skewmon::internal
