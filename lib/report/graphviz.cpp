#include "report/graphviz.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include "base/text.h"

namespace skewmon::internal {
namespace {

// Graphviz reads backslash escapes and HTML entities inside quoted labels.
std::string dot_string(std::vector<std::string> lines) {
  std::erase(lines, "");
  static const RE2 kEntity(R"(&(#?\w+;))");
  for (std::string& line : lines) {
    line = absl::StrReplaceAll(printable(line), {{"\\", "\\\\"}, {"\"", "\\\""}});
    RE2::GlobalReplace(&line, kEntity, R"(&amp;\1)");
  }
  return "\"" + absl::StrJoin(lines, "\\n") + "\"";
}

std::string resets_text(const Automaton& automaton, ClockSet resets) {
  std::vector<std::string> parts;
  for (ClockId clock = 1; clock < automaton.zone_size(); ++clock) {
    if (contains(resets, clock)) parts.push_back(automaton.clocks[clock - 1] + " := 0");
  }
  return absl::StrJoin(parts, ", ");
}

}  // namespace

std::string to_graphviz(const Property& property) {
  const Automaton& automaton = property.automaton();
  std::vector<bool> used(automaton.locations.size(), true);
  used[kSatisfied] = used[kViolated] = false;
  used[automaton.initial] = true;
  std::string edges = fmt::format("  start -> n{};\n", automaton.initial);
  for (const Edge& edge : automaton.edges) {
    used[edge.to] = true;
    edges += fmt::format(
        "  n{} -> n{} [label={}];\n", edge.from, edge.to,
        dot_string({edge.on.text, automaton.text(edge.when), resets_text(automaton, edge.reset)}));
  }
  for (const Deadline& deadline : automaton.deadlines) {
    used[deadline.to] = true;
    edges += fmt::format("  n{} -> n{} [label={}, style=dashed];\n", deadline.from, deadline.to,
                         dot_string({"after " + automaton.text(Guard{deadline.after})}));
  }
  const char* otherwise = automaton.otherwise == Otherwise::kStay ? "otherwise: stay" : "otherwise: violated";
  std::string text = fmt::format("digraph {} {{\n  label={};\n  rankdir=LR;\n  start [shape=point];\n",
                                 dot_string({property.name()}), dot_string({property.name(), otherwise}));
  for (LocationId id = 0; id < automaton.locations.size(); ++id) {
    if (!used[id]) continue;
    const Location& location = automaton.locations[id];
    text += fmt::format("  n{} [label={}{}{}];\n", id, dot_string({location.name}),
                        location.accepting ? ", peripheries=2" : "", is_sink(id) ? ", shape=box" : "");
  }
  return text + edges + "}\n";
}

}  // namespace skewmon::internal
