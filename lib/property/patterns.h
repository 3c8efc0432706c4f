// Common properties, as automata. All are safety properties: they say nothing while all is well, and
// their bounds are included. Each throws InputError when its arguments contradict each other.
#pragma once

#include <optional>
#include <vector>

#include "property/automaton.h"

namespace skewmon::internal::patterns {

// The first `response` after each `trigger` comes within `within`, and no sooner than `at_least`.
Automaton response(const Label& trigger, const Label& response, Duration within,
                   std::optional<Duration> at_least);

// Each `response` comes within `within` after some `trigger`.
Automaton precedence(const Label& trigger, const Label& response, Duration within);

// No `forbidden` comes within `within` after a `trigger`.
Automaton absence(const Label& trigger, const Label& forbidden, std::optional<Duration> within);

// No more than `within` passes without an `action`: from the start, or else from the first one.
Automaton recurrence(const Label& action, Duration within, bool from_start);

// Any two occurrences of `action` are `at_least` apart.
Automaton separation(const Label& action, Duration at_least);

// Once the first step occurs, the others follow in order within `within`. Steps out of turn are ignored.
Automaton sequence(const std::vector<Label>& steps, Duration within);

// No host does `acquire` while another is between its own `acquire` and `release`.
Automaton mutual_exclusion(const Label& acquire, const Label& release, const Hosts& hosts);

}  // namespace skewmon::internal::patterns
