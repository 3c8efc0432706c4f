#pragma once

#include <string>
#include <vector>

namespace skewmon::internal {

struct SpansArguments {
  std::vector<std::string> files;
  std::string call;
  std::string service;
  bool json = false;
};
// As the commands of commands.h.
int spans_command(const SpansArguments& arguments);

}  // namespace skewmon::internal
