// The logs that a path or a glob names, and the files around them. Folders are listed only when they change.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "follow/log_file.h"

namespace skewmon::internal {

// Whether it has wildcards, and is not the very name of a file.
bool is_glob(const std::filesystem::path& name);

struct Sighting {
  LogFile file;
  std::filesystem::path log;

  // Else it is named like a rotation of the log.
  [[nodiscard]] bool is_log() const { return file.path == log; }
};

class Neighbourhood {
 public:
  // Removes the matches of a glob that are not this follower's to read.
  using Filter = std::function<void(std::set<std::filesystem::path>&)>;

  // `name` is absolute.
  Neighbourhood(std::filesystem::path name, Filter filter);

  [[nodiscard]] const std::filesystem::path& name() const { return name_; }
  [[nodiscard]] bool is_glob() const { return is_glob_; }
  // Roughly how many system calls the last survey took.
  [[nodiscard]] size_t effort() const { return effort_; }

  // The logs and their rotations: beside them, beside the targets of links, and in `other_folders`.
  std::vector<Sighting> survey(const std::set<std::string>& other_folders, Instant now);
  // All files in those folders, or else in the folders within them. The last written come first.
  const std::vector<LogFile>& files_around();
  const std::vector<LogFile>& files_below();
  // Once a link on the way to `log` has left `folder`: what else it may have led to meanwhile. These are
  // files of the same name, in the folders beside the old and the new one.
  [[nodiscard]] std::vector<LogFile> other_targets(const std::filesystem::path& log,
                                                   const std::filesystem::path& folder) const;

 private:
  struct Name {
    std::filesystem::path path;
    std::filesystem::path log;
    FileId target = 0;  // of a log; a link further down may have been pointed elsewhere
  };
  struct Listing {
    std::optional<LogFile> folder;
    bool is_final = false;  // else a later change may have left the folder's date as it is
    std::vector<std::string> names;
  };

  [[nodiscard]] bool has_changed() const;
  const std::vector<std::string>& list(const std::filesystem::path& folder);
  std::set<std::filesystem::path> expand();
  std::set<std::filesystem::path> matching_logs();
  void name_files();
  void name_rotations(const std::set<std::filesystem::path>& logs);

  std::filesystem::path name_;
  bool is_glob_;
  Filter filter_;
  std::set<std::string> other_folders_;
  Instant now_;
  std::map<std::filesystem::path, Listing> listings_;
  std::set<std::filesystem::path> homes_;
  std::vector<Name> names_;
  size_t effort_ = 0;
  std::optional<std::vector<LogFile>> around_;
  std::optional<std::vector<LogFile>> below_;
};

}  // namespace skewmon::internal
