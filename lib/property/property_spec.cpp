#include "property/property_spec.h"

#include <algorithm>

namespace skewmon::internal {

bool PropertySpec::is_monitored_by(HostId host) const {
  return monitors.empty() || std::binary_search(monitors.begin(), monitors.end(), host);
}

PropertySpec PropertySpec::for_hosts(const Hosts& hosts) const {
  PropertySpec other = *this;
  const auto resolve = [&](Label& label) { label = Label::resolve(label.text, hosts); };
  if (automaton.for_hosts) {
    other.automaton = automaton.for_hosts(hosts);
    other.automaton.alphabet = automaton.alphabet;
    for (Edge& edge : other.automaton.edges) edge.source = automaton.edges.front().source;
  } else {
    for (Edge& edge : other.automaton.edges) resolve(edge.on);
  }
  for (Label& label : other.automaton.alphabet) resolve(label);
  for (Cause& pair : other.causes) {
    resolve(pair.cause);
    resolve(pair.effect);
  }
  other.monitors.clear();
  other.split = false;
  return other;
}

}  // namespace skewmon::internal
