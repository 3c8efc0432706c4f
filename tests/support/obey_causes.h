#pragma once

#include "support/scenario.h"

namespace skewmon::internal {

// Removes events until each effect really follows the cause that it is paired with, whenever its key may be
// forgotten. Stamps decide the pairs, so a cause before each effect is not enough.
void obey_causes(Scenario& scenario);

}  // namespace skewmon::internal
