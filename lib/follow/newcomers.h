// Judges the files that hold no known generation: each is a new one, a copy, or from before the follower's
// time.
#pragma once

#include "follow/generations.h"
#include "follow/survey.h"

namespace skewmon::internal {

class Newcomers {
 public:
  // A match of a glob that was last written before `history_ends` is read only once it changes.
  Newcomers(Generations& generations, Neighbourhood& neighbourhood, Outlet& outlet, Instant history_ends)
      : generations_(generations),
        neighbourhood_(neighbourhood),
        outlet_(outlet),
        history_ends_(history_ends) {}

  // False while one of them cannot be judged yet.
  bool admit(const Survey& survey);
  // Whether that is because this generation has yet to be read.
  [[nodiscard]] bool waits_for(const Generation& generation) const { return awaited_ == generation.slot(); }
  // When there last was one.
  [[nodiscard]] Instant last_seen() const { return last_seen_; }

 private:
  enum class Ruling : uint8_t { kTaken, kCopy, kNotYet };

  [[nodiscard]] bool is_news(const Sighting& sighting) const;
  [[nodiscard]] bool was_overtaken(const Generation& generation, const Survey& survey) const;
  bool settle(const Sighting& sighting, const Survey& survey);
  Ruling judge(const Sighting& sighting, const Survey& survey);
  std::vector<Generation*> beginning_alike(const Fingerprint& opening);
  std::optional<Ruling> compare(const Sighting& sighting, const OpenFile& file, Generation& generation,
                                const Survey& survey);
  Ruling wait_for(const Generation& generation);
  void take(const Sighting& sighting, Place place, Cursor cursor, const Survey& survey);
  [[nodiscard]] bool is_the_log(const Sighting& sighting) const {
    return sighting.is_log() && !neighbourhood_.is_glob();
  }

  Generations& generations_;
  Neighbourhood& neighbourhood_;
  Outlet& outlet_;
  Instant history_ends_;
  std::map<FileId, LogFile> judged_;          // as they were then
  std::map<FileId, Duration> unreadable_at_;  // steady
  std::map<size_t, Fingerprint> openings_;    // by slot, of generations yet to be read; for one survey
  std::set<size_t> copied_;  // slots, of which a copy has turned up since the last full audit
  size_t awaited_ = 0;       // a slot
  Instant last_seen_;
};

}  // namespace skewmon::internal
