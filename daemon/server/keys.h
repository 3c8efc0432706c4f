// CURVE keys, in ZeroMQ's Z85 text form.
#pragma once

#include <string>

namespace skewmon::internal {

struct KeyPair {
  std::string public_key;
  std::string secret_key;
};

// These throw InputError.
// Creates a file that only its owner can read. Never overwrites one.
KeyPair create_key_file(const std::string& path);
KeyPair load_key_file(const std::string& path);
void write_new_file(const std::string& path, const std::string& text, unsigned mode);

// Beside the TOML file.
std::string default_key_file(const std::string& config, const std::string& host);

}  // namespace skewmon::internal
