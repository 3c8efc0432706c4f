// The monitor's results as Protobuf messages. Everything that is shown, live or offline, is shown from these.
#pragma once

#include "engine/sweep/sweep.h"
#include "skewmon/v1/client.pb.h"

namespace skewmon::internal {

void describe_verdict(const Verdict& verdict, v1::Verdict& out);
void describe_property(const Sweep& sweep, v1::Status::Property& out);
void add_caveat(v1::Verdict& out, const char* kind, const std::string& message, const std::string& host = {});
v1::Notice key_limit_notice(const Sweep& sweep);
v1::Notice no_key_notice(const Sweep& sweep);
v1::Notice contradiction_notice(const Contradiction& contradiction);

// "unknown" for a kind from a later release.
std::string_view name_of(v1::Verdict::Kind kind);

}  // namespace skewmon::internal
