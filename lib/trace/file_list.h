// From the paths that a user names to the files that are read.
#pragma once

#include <string>
#include <vector>

namespace skewmon::internal {

struct ListedFile {
  std::string path;       // "-" is standard input
  bool is_named = false;  // as opposed to found in a directory
};

struct PassedOver {
  std::string path;
  std::string reason;
};

struct FileList {
  std::vector<ListedFile> files;  // by path, whatever the order of the arguments
  std::vector<PassedOver> passed_over;
};

// Looks through directories, to any depth. It leaves out what is hidden there, what is no regular file, a
// second name of one file, and the files in `own`. Throws InputError, as for a file that is named twice.
FileList list_files(const std::vector<std::string>& paths, const std::vector<std::string>& own = {});

std::vector<std::string> files_under(const std::vector<std::string>& paths);

}  // namespace skewmon::internal
