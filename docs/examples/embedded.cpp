#include <skewmon/monitor.h>

#include <iostream>

int main() {
  using std::chrono_literals::operator""ms;
  skewmon::Monitor monitor(R"(origin = 0
host = [{ name = "api", skew = "2ms", actions = ["request", "reply"] }]
property = [{ name = "fast", pattern = "response", trigger = "request", response = "reply", within = "30ms" }])");
  monitor.event("api", "request", skewmon::Time(10ms));
  monitor.heartbeat("api", skewmon::Time(100ms));
  for (const skewmon::Verdict& verdict : monitor.verdicts()) std::cout << to_string(verdict.kind) << '\n';
}
