#include "client/connection.h"
#include "commands/commands.h"
#include "report/status_output.h"
#include "terminal.h"

namespace skewmon::internal {

int status_command(const std::string& directory, bool json) {
  const v1::Status status = fetch_status(directory);
  print(json ? to_json(status) + "\n" : to_text(status, uses_colour(stdout)));
  return 0;
}

}  // namespace skewmon::internal
