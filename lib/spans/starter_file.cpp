#include "spans/starter_file.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "input/span_rule.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

constexpr Duration kStarterSkew = 5 * kMillisecond;
constexpr Duration kStarterLookahead = 200 * kMillisecond;

// In ASCII alone, so that a name can steer no terminal. Names have come through a JSON parser, so they are
// UTF-8.
std::string toml_string(std::string_view text) {
  std::string written = "\"";
  for (size_t at = 0; at < text.size();) {
    const auto first = static_cast<unsigned char>(text[at]);
    const size_t size = first < 0x80 ? 1 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
    uint32_t code = size == 1 ? first : first & (0x7FU >> size);
    for (const char more : text.substr(at + 1, size - 1))
      code = code << 6U | (static_cast<unsigned char>(more) & 0x3FU);
    at += size;
    if (code == '"' || code == '\\') written += '\\';
    if (code >= ' ' && code <= '~') {
      written += static_cast<char>(code);
    } else {
      written += code > 0xFFFF ? fmt::format("\\U{:08X}", code) : fmt::format("\\u{:04X}", code);
    }
  }
  return written + '"';
}

std::string toml_alternatives(const std::set<std::string>& texts) {
  const auto write = [](std::string* out, const std::string& text) { *out += toml_string(text); };
  return texts.size() == 1 ? toml_string(*texts.begin()) : "[" + absl::StrJoin(texts, ", ", write) + "]";
}

// The least of 1, 2, 5, 10, 20 ms and so on that is at least `duration`.
Duration rounded_up(Duration duration) {
  for (Duration scale = kMillisecond; scale < kDay; scale = 10 * scale) {
    for (const int64_t step : {1, 2, 5}) {
      if (step * scale >= duration) return step * scale;
    }
  }
  return kDay;
}

// All the calls of one calling operation, since each of its spans needs an answer.
std::vector<Call> calls_named(const SpanSurvey& survey, const std::string& name, const std::string& service) {
  std::vector<Call> calls = survey.calls();
  std::set<std::string> names;
  std::set<Operation> by_caller;
  std::set<Operation> by_callee;
  for (const Call& call : calls) {
    names.insert(call.caller.name);
    if (call.caller.name != name && call.callee.name != name) continue;
    if (service.empty() || call.caller.service == service) by_caller.insert(call.caller);
    if (call.callee.service == service) by_callee.insert(call.caller);
  }
  const std::set<Operation>& callers = by_caller.empty() ? by_callee : by_caller;
  if (names.empty())
    throw InputError(
        "the files hold no call: no client or producer span has a server or consumer span as its child");
  if (callers.empty() && !service.empty() && names.contains(name))
    throw InputError(
        fmt::format("no call of {} has the service {} at either end", quote(name), quote(service)));
  if (callers.empty())
    throw InputError("unknown call " + quote(name) + suggest(name, {names.begin(), names.end()}));
  if (callers.size() > 1) {
    const auto write = [](std::string* out, const Operation& caller) {
      *out += quote(caller.name) + " of " + quote(caller.service);
    };
    throw InputError(fmt::format("several callers fit: {}; choose one with --call and --service",
                                 absl::StrJoin(callers, ", ", write)));
  }
  std::erase_if(calls, [&](const Call& call) { return call.caller != *callers.begin(); });
  return calls;
}

}  // namespace

std::string starter_file(const SpanSurvey& survey, const std::string& name, const std::string& service) {
  const std::vector<Call> calls = calls_named(survey, name, service);
  const Operation& caller = calls.front().caller;
  std::set<std::string> services;
  std::set<std::string> names;
  std::set<std::string> kinds;
  Duration offset;
  uint64_t paired = 0;
  for (const Call& call : calls) {
    services.insert(call.callee.service);
    names.insert(call.callee.name);
    kinds.insert(span_kinds()[call.callee.kind]);
    offset = std::max(offset, call.proven_offset);
    paired += call.count;
  }
  const OperationFacts& facts = survey.operations().at(caller);
  // A consumer does not answer, so nothing comes back to prove its delay by.
  const bool returns = caller.kind == kClientSpan;
  const Duration skew = std::max(kStarterSkew, rounded_up(offset));
  std::string text = fmt::format(
      "# Each call of {} by {} arrives in time.\n"
      "# Set `skew` and `within` to your own. The other clock keys suit hosts whose time daemon slews "
      "gently.\n",
      toml_string(caller.name), toml_string(caller.service));
  if (offset > Duration{})
    text += fmt::format("# These spans prove two clocks at least {} apart.\n", to_text(offset));
  if (facts.spans > paired) {
    text += fmt::format("# {} of its {} spans have no child in the files, and will be reported as late.\n",
                        facts.spans - paired, facts.spans);
  }
  text +=
      fmt::format(R"(
[[host]]
name = "services"
pool = true
skew = "{}"
drift = "500ppm"
jitter = "50us"
actions = [{}]
# For live spans:
# otlp = "4318"
# lateness = "15s"

[[span]]
service = {}
name = {}
kind = "{}"
start = "send"
{}key = "span_id"

[[span]]
service = {}
name = {}
kind = {}
start = "recv"
{}key = "parent_id"

[[property]]
name = "arrives-in-time"
per_key = true
pattern = "response"
trigger = "send"
response = "recv"
)",
                  to_text(skew), returns ? R"("send", "recv", "answer", "done")" : R"("send", "recv")",
                  toml_string(caller.service), toml_string(caller.name), span_kinds()[caller.kind],
                  returns ? "end = \"done\"\n" : "", toml_alternatives(services), toml_alternatives(names),
                  toml_alternatives(kinds), returns ? "end = \"answer\"\n" : "");
  if (!returns)
    return text + fmt::format("within = \"{}\"\ncauses = [[\"send\", \"recv\"]]\n", to_text(20 * skew));
  return text + fmt::format(R"(within = "5ms"
alphabet = ["answer", "done"]
causes = [["send", "recv"], ["answer", "done"]]
lookahead = "{}"
)",
                            to_text(std::max(kStarterLookahead,
                                             rounded_up(facts.longest.value_or(Duration{}) + 2 * skew))));
}

}  // namespace skewmon::internal
