#include "commands/follow_claims.h"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "base/error.h"
#include "base/hash.h"
#include "base/text.h"
#include "terminal.h"

namespace skewmon::internal {

std::filesystem::path lasting_name(const std::filesystem::path& log) {
  std::filesystem::path name;
  for (const std::filesystem::path& part : std::filesystem::absolute(log)) {
    if (part == "..") {
      name = std::filesystem::weakly_canonical(name).parent_path();
    } else if (part != ".") {
      name /= part;
    }
  }
  return name;
}

std::string session_of(const std::filesystem::path& log) {
  return fmt::format("follow {:016x}", stable_hash(log.native()));
}

std::string old_session_of(const std::filesystem::path& log) {
  std::error_code failed;
  const std::filesystem::path folder = std::filesystem::weakly_canonical(log.parent_path(), failed);
  return session_of(failed ? log : folder / log.filename());
}

FollowClaims::FollowClaims(const std::string& name, const std::string& directory)
    : daemon_(stable_hash(std::filesystem::canonical(directory).native())) {
  if (!claim(name, locks_))
    throw InputError(printable(name) + " is already followed for this daemon; stop the other follower first");
}

void FollowClaims::keep_own(std::set<std::filesystem::path>& logs) {
  std::erase_if(matches_,
                [&](const auto& match) { return !match.second.empty() && !logs.contains(match.first); });
  std::erase_if(logs, [&](const std::filesystem::path& log) {
    const auto [match, is_new] = matches_.try_emplace(log);
    if (is_new && !claim(log, match->second)) {
      match->second.clear();
      warn("passing over " + printable(log.native()) + ", which is already followed for this daemon");
    }
    return match->second.empty();
  });
}

// A socket's abstract name is a lock that needs no writable folder, and ends with the process.
bool FollowClaims::claim(const std::filesystem::path& log, std::vector<FileDescriptor>& locks) const {
  std::error_code failed;
  const std::filesystem::path target = std::filesystem::weakly_canonical(log, failed);
  for (const std::string& session :
       std::set{session_of(log), old_session_of(log), session_of(failed ? log : target)}) {
    sockaddr_un address{AF_UNIX, {}};
    fmt::format("skewmon {:016x} {}", daemon_, session)
        .copy(&address.sun_path[1], sizeof(address.sun_path) - 1);
    const FileDescriptor& lock = locks.emplace_back(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (lock.is_open() && bind(lock.get(), reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0)
      continue;
    if (errno == EADDRINUSE) return false;
    throw InputError("cannot claim " + printable(log.native()) + ": " + last_os_error());
  }
  return true;
}

}  // namespace skewmon::internal
