// What a property means, in the form that its checkpoint carries.
#pragma once

#include "analysis/property.h"
#include "skewmon/stored/checkpoint.pb.h"

namespace skewmon::internal {

// It has the property's own ids, and none of its skews, limits, placement or lines.
stored::Definition definition_of(const Property& property);
bool is_same(const stored::Definition& a, const stored::Definition& b);

// A property with the definition's ids, to compare with. Throws DamagedState.
PropertyPtr property_of(const stored::Definition& definition);

inline ActionName name_of(const stored::Action& action) { return {action.host(), action.name()}; }

}  // namespace skewmon::internal
