#include "trace/file_list.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>

#include "base/error.h"
#include "base/file.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

struct PathStatus {
  std::pair<dev_t, ino_t> identity;
  mode_t mode = 0;
};

std::optional<PathStatus> status_of_path(const std::string& path) {
  struct stat status {};
  if ((path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) != 0) return std::nullopt;
  return PathStatus{{status.st_dev, status.st_ino}, status.st_mode};
}

class FileLister {
 public:
  FileList list(std::vector<std::string> paths, const std::vector<std::string>& own) {
    std::sort(paths.begin(), paths.end());
    std::vector<std::string> directories;
    for (const std::string& path : paths) {
      const std::optional<PathStatus> status = status_of_path(path);
      if (!status)
        throw InputError(fmt::format("cannot open {}: {}; check the path", printable(path), last_os_error()));
      if (!seen_.emplace(status->identity, "").second)
        throw InputError(quote(path) + " is given twice, which would double its events; name it once");
      if (S_ISDIR(status->mode) && path != "-") {
        directories.push_back(path);
      } else {
        list_.files.push_back({path, true});
      }
    }
    for (const std::string& path : own) {
      if (const std::optional<PathStatus> status = status_of_path(path))
        seen_.emplace(status->identity, "this command's own file");
    }
    for (const std::string& directory : directories) look_through(directory);
    // Links come last, since a file's own name tells its place in a rotated set.
    while (!links_.empty()) {
      for (const std::string& link : std::exchange(links_, {})) take_found(link);
    }
    std::sort(list_.files.begin(), list_.files.end(),
              [](const ListedFile& a, const ListedFile& b) { return a.path < b.path; });
    return std::move(list_);
  }

 private:
  void look_through(const std::string& directory) {
    std::vector<std::filesystem::directory_entry> entries;
    try {
      entries.assign(std::filesystem::directory_iterator(directory), {});
    } catch (const std::filesystem::filesystem_error& error) {
      throw InputError(fmt::format("cannot list {}: {}", printable(directory), error.code().message()));
    }
    std::sort(entries.begin(), entries.end());
    for (const std::filesystem::directory_entry& entry : entries) {
      std::error_code ignored;
      if (entry.path().filename().string().starts_with('.')) {
        list_.passed_over.push_back({entry.path(), "hidden"});
      } else if (entry.is_symlink(ignored)) {
        links_.push_back(entry.path());
      } else {
        take_found(entry.path());
      }
    }
  }

  void take_found(const std::string& path) {
    const std::optional<PathStatus> status = status_of_path(path);
    if (!status && errno != ENOENT && errno != ELOOP)
      throw InputError(fmt::format("cannot open {}: {}", printable(path), last_os_error()));
    if (!status) return list_.passed_over.push_back({path, "a link to nothing"});
    if (!S_ISREG(status->mode) && !S_ISDIR(status->mode))
      return list_.passed_over.push_back({path, "not a regular file"});
    const auto [known, is_new] = seen_.emplace(status->identity, "the same as " + printable(path));
    if (!is_new) {
      if (!known->second.empty()) list_.passed_over.push_back({path, known->second});
    } else if (S_ISDIR(status->mode)) {
      look_through(path);
    } else {
      list_.files.push_back({path, false});
    }
  }

  FileList list_;
  // Why each is not taken again. Empty for one that the user named, which needs no telling.
  std::map<std::pair<dev_t, ino_t>, std::string> seen_;
  std::vector<std::string> links_;
};

}  // namespace

FileList list_files(const std::vector<std::string>& paths, const std::vector<std::string>& own) {
  return FileLister().list(paths, own);
}

std::vector<std::string> files_under(const std::vector<std::string>& paths) {
  std::vector<std::string> found;
  for (ListedFile& file : list_files(paths).files) found.push_back(std::move(file.path));
  return found;
}

}  // namespace skewmon::internal
