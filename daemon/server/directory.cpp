#include "server/directory.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <grp.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <filesystem>
#include <vector>

#include "base/error.h"
#include "base/text.h"
#include "client/presence.h"
#include "client/sockets.h"

namespace skewmon::internal {

Directory::Directory(std::string path) : path_(std::move(path)) {
  local_endpoint(path_, kEventsSocket);
  // Folders above keep the usual permissions, so that a group can get through them.
  std::error_code ignored;
  std::filesystem::create_directories((std::filesystem::absolute(path_) / "").parent_path().parent_path(),
                                      ignored);
  umask(0077);
  if (mkdir(path_.c_str(), 0700) == 0 || errno == EEXIST) {
    lock_ = FileDescriptor(open(file("lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  }
  const auto require_open = [this](const FileDescriptor& opened) {
    if (opened.is_open()) return;
    throw InputError(fmt::format("cannot use the directory {}: {}; give a --dir that you can write to",
                                 printable(path_), last_os_error()));
  };
  require_open(lock_);
  if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0) {
    throw InputError(
        fmt::format("another daemon is already running in {}; stop it, or give this one its own --dir",
                    printable(path_)));
  }
  presence_ = show_presence(path_);
  require_open(presence_);
}

gid_t group_named(const std::string& group) {
  std::vector<char> buffer(1U << 20U);
  struct group entry {};
  struct group* found = nullptr;
  getgrnam_r(group.c_str(), &entry, buffer.data(), buffer.size(), &found);
  if (found == nullptr)
    throw InputError("`socket_group` names " + quote(group) +
                     ", which is no group here; create it, or remove the key");
  return entry.gr_gid;
}

void Directory::share_sockets(const std::string& group) const {
  const bool shared = !group.empty();
  const auto give = [&](const std::string& path, mode_t mode) {
    if ((shared && chown(path.c_str(), static_cast<uid_t>(-1), group_named(group)) != 0) ||
        chmod(path.c_str(), mode) != 0) {
      throw InputError(
          fmt::format("cannot set who may use {}: {}; the daemon's user must own it and be in `socket_group`",
                      printable(path), last_os_error()));
    }
  };
  for (const char* socket : {kEventsSocket, kVerdictsSocket}) give(file(socket), shared ? 0660 : 0600);
  give(file(kPresenceFile), shared ? 0640 : 0600);
  if (struct stat status{}; shared && stat(path_.c_str(), &status) == 0 && (status.st_mode & S_IXOTH) == 0) {
    give(path_, (status.st_mode & 07777U) | S_IXGRP);
  }
}

bool Directory::is_in_place() const {
  struct stat held {};
  struct stat named {};
  return fstat(lock_.get(), &held) == 0 && stat(file("lock").c_str(), &named) == 0 &&
         held.st_ino == named.st_ino && held.st_dev == named.st_dev;
}

void Directory::remove_sockets() const {
  if (!is_in_place()) return;
  for (const char* socket : {kEventsSocket, kVerdictsSocket}) unlink(file(socket).c_str());
}

}  // namespace skewmon::internal
