#include "server/keys.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <zmq.h>

#include <array>
#include <filesystem>

#include "base/text.h"
#include "input/line_reader.h"

namespace skewmon::internal {
namespace {

constexpr size_t kKeyLength = 40;

}  // namespace

void write_new_file(const std::string& path, const std::string& text, unsigned mode) {
  const FileDescriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (!file.is_open() && errno == EEXIST)
    throw InputError(printable(path) + " exists already; remove it, or name another file");
  if (!file.is_open() || write(file.get(), text.data(), text.size()) != static_cast<ssize_t>(text.size())) {
    throw InputError(fmt::format("cannot write {}: {}; check its folder", printable(path), last_os_error()));
  }
}

KeyPair create_key_file(const std::string& path) {
  std::array<char, kKeyLength + 1> public_key{};
  std::array<char, kKeyLength + 1> secret_key{};
  if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0)
    throw std::runtime_error("this ZeroMQ was built without CURVE");
  KeyPair keys{public_key.data(), secret_key.data()};
  write_new_file(path, keys.secret_key + "\n", 0600);
  return keys;
}

KeyPair load_key_file(const std::string& path) {
  if (access(path.c_str(), R_OK) != 0) {
    throw InputError(fmt::format("cannot read the secret key {}: {}; put the host's key there, or give --key",
                                 printable(path), last_os_error()));
  }
  if ((std::filesystem::status(path).permissions() & std::filesystem::perms::others_read) !=
      std::filesystem::perms::none) {
    throw InputError(fmt::format("anyone can read the secret key {0}; run chmod o-rwx {0}", printable(path)));
  }
  const std::string secret_key(trimmed(read_text_file(path)));
  std::array<char, kKeyLength + 1> public_key{};
  if (secret_key.size() != kKeyLength || zmq_curve_public(public_key.data(), secret_key.c_str()) != 0) {
    throw InputError(printable(path) + " is not a secret key; make one with `skewmon keygen`");
  }
  return {public_key.data(), secret_key};
}

std::string default_key_file(const std::string& config, const std::string& host) {
  return std::filesystem::path(config).parent_path() / (host + ".key");
}

}  // namespace skewmon::internal
