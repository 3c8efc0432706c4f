#include "base/text.h"
#include "commands/commands.h"
#include "server/keys.h"
#include "terminal.h"

namespace skewmon::internal {

int keygen_command(const std::string& file) {
  print("public_key = \"" + create_key_file(file).public_key + "\"\n");
  flush_output();
  tell("wrote the secret key to " + printable(file) +
       "; put the line above under the host's [[host]] in every daemon's file");
  return 0;
}

}  // namespace skewmon::internal
