#include <skewmon/client.h>

#include <iostream>

int main() {
  skewmon::Emitter emitter("", [](const skewmon::Refusal& refusal) { std::cerr << refusal.reason << '\n'; });
  emitter.emit("request", "r17");
  skewmon::Watcher watcher("", 1);
  while (const auto entry = watcher.next(std::chrono::seconds(10))) {
    const auto* verdict = std::get_if<skewmon::Verdict>(&entry->body);
    if (verdict == nullptr || verdict->kind != skewmon::VerdictKind::kFalse) continue;
    std::cout << verdict->key << ' ' << verdict->reason << '\n';
    return 0;
  }
  return 1;
}
