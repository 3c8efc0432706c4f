#include <fmt/core.h>

#include "commands/commands.h"
#include "config/config.h"
#include "report/json_writer.h"
#include "server/network_rules.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

void print_finding(std::string_view level, const std::string& message) {
  JsonWriter json;
  json.object([&] {
    json.text("level", level);
    json.text("message", message);
  });
  print(json.str() + "\n");
}

std::string validated(const std::string& path, bool json) {
  const Config config = load_config(path);
  std::vector<std::string> warnings = config.warnings();
  // A file with no address is for `check` alone.
  if (std::any_of(config.deployments.begin(), config.deployments.end(),
                  [](const Deployment& d) { return !d.address.empty() || !d.receiver.address.empty(); })) {
    check_network_rules(config);
  }
  for (const std::string& warning : warnings) json ? print_finding("warning", warning) : warn(warning);
  return fmt::format("{} is valid: {}, {} propert{}, {}", printable(path),
                     count_of(config.hosts->size(), "host"), config.properties.size(),
                     config.properties.size() == 1 ? "y" : "ies", count_of(warnings.size(), "warning"));
}

}  // namespace

int validate_command(const std::string& config, bool json) {
  try {
    const std::string summary = validated(config, json);
    json ? print_finding("ok", summary) : print(summary + "\n");
  } catch (const InputError& error) {
    if (json) print_finding("error", error.what());
    throw;
  }
  return 0;
}

}  // namespace skewmon::internal
