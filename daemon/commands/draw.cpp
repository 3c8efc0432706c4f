#include "base/text.h"
#include "commands/commands.h"
#include "config/config.h"
#include "report/graphviz.h"
#include "terminal.h"

namespace skewmon::internal {

int draw_command(const std::string& config, const std::string& property) {
  std::vector<std::string> names;
  for (const PropertyPtr& candidate : load_config(config).properties) {
    names.push_back(candidate->name());
    if (property.empty() || property == candidate->name()) print(to_graphviz(*candidate));
  }
  if (names.empty()) Source{config}.fail("the file has nothing to draw; add a [[property]]");
  if (!property.empty() && std::find(names.begin(), names.end(), property) == names.end()) {
    throw InputError("unknown property " + quote(property) + suggest(property, names));
  }
  return 0;
}

}  // namespace skewmon::internal
