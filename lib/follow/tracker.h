// Keeps up with the generations that are known: finds the file that holds each, or admits that none does.
#pragma once

#include "follow/generations.h"
#include "follow/survey.h"

namespace skewmon::internal {

class Tracker {
 public:
  Tracker(Generations& generations, Neighbourhood& neighbourhood, Outlet& outlet)
      : generations_(generations), neighbourhood_(neighbourhood), outlet_(outlet) {}

  // False while one of them is neither found nor given up.
  bool track(const Survey& survey);

 private:
  // What a survey saw, for looking up.
  struct Index {
    std::multimap<FileId, const Sighting*> by_file;
    std::map<uint32_t, const std::filesystem::path*> names;  // of logs, by tag
    std::map<uint32_t, const Sighting*> logs;                // by tag
  };

  bool track(Generation& generation, const Survey& survey, const Index& index);
  std::optional<LogFile> file_of(const Generation& generation, const Index& index);
  void locate(Generation& generation, const std::filesystem::path& path, const Survey& survey,
              const Index& index);
  bool find_copy(Generation& generation, bool was_truncated, const Survey& survey);
  [[nodiscard]] bool may_have_lost_lines(const Generation& generation, const Survey& survey) const;
  void admit_loss(const Generation& generation);

  Generations& generations_;
  Neighbourhood& neighbourhood_;
  Outlet& outlet_;
  std::set<size_t>
      missed_;  // slots; a listing can miss a file that is being renamed, so one miss is not enough
};

}  // namespace skewmon::internal
