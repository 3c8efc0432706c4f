// bench [--peer MONITAAL --model a-b30.xml] [WORKLOAD...]
#include <filesystem>
#include <set>

#include "bench/bench.h"

namespace skewmon::internal {
namespace {

int run_benchmarks(const std::vector<std::string>& words) {
  if (words.size() == 2 && words[0] == "--only-parse") return only_parse(words[1]) > 0 ? 0 : 1;
  BenchOptions options{SKEWMON_PROGRAM, {}, {}};
  std::set<std::string> chosen;
  for (size_t index = 0; index < words.size(); ++index) {
    if (words[index] != "--peer" && words[index] != "--model") {
      chosen.insert(words[index]);
      continue;
    }
    require(index + 1 < words.size(), words[index] + " needs a path");
    (words[index] == "--peer" ? options.peer : options.model) = std::filesystem::absolute(words[index + 1]);
    ++index;
  }
  require(options.peer.empty() || !options.model.empty(), "--peer needs --model, the path of its a-b30.xml");
  const std::vector<std::pair<std::string, void (*)(const BenchOptions&)>> workloads{
      {"1", bench_words_and_json}, {"3", bench_overlap}, {"4", bench_keys},          {"5", bench_throughput},
      {"6", bench_delay},          {"7", bench_growth},  {"split", bench_split},     {"busy", bench_busy},
      {"calls", bench_calls},      {"otlp", bench_otlp}, {"spans", bench_span_files}};
  if (chosen.erase("2") > 0) chosen.insert("1");
  for (const std::string& name : chosen) {
    require(std::any_of(workloads.begin(), workloads.end(),
                        [&](const auto& known) { return known.first == name; }),
            "the workloads are 1 to 7, split, busy, calls, otlp and spans");
  }
  fmt::print("| # | Measure | Result | Target |\n|---|---|---|---|\n");
  for (const auto& [name, workload] : workloads) {
    if (chosen.empty() || chosen.contains(name)) workload(options);
  }
  return 0;
}

}  // namespace
}  // namespace skewmon::internal

int main(int argc, char** argv) {
  try {
    return skewmon::internal::run_benchmarks({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::ignore = std::fputs(error.what(), stderr);
    std::ignore = std::fputs("\n", stderr);
    return 1;
  }
}
