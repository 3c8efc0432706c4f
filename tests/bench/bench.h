// The workloads of docs/performance.md. Each prints its rows of the table, and throws if a result is wrong.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "client/sockets.h"
#include "commands/child_process.h"

namespace skewmon::internal {

struct BenchOptions {
  std::string program;  // skewmon
  std::string peer;     // MoniTAal's binary, if there is one
  std::string model;    // its a-b30.xml
};

void bench_words_and_json(const BenchOptions& options);
void bench_overlap(const BenchOptions& options);
void bench_keys(const BenchOptions& options);
void bench_calls(const BenchOptions& options);
void bench_throughput(const BenchOptions& options);
void bench_delay(const BenchOptions& options);
void bench_growth(const BenchOptions& options);
void bench_split(const BenchOptions& options);
void bench_busy(const BenchOptions& options);
void bench_otlp(const BenchOptions& options);
void bench_span_files(const BenchOptions& options);

// The baseline of workload 2, run as a process of its own. Returns the number of lines.
size_t only_parse(const std::string& path);

inline double in_seconds(Duration duration) { return static_cast<double>(duration.ns) / 1e9; }

template <typename Work>
double seconds_of(Work work) {
  const Duration start = steady_now();
  work();
  return in_seconds(steady_now() - start);
}

inline double quantile(std::vector<double> samples, double share) {
  std::sort(samples.begin(), samples.end());
  return samples.at(static_cast<size_t>(share * static_cast<double>(samples.size() - 1)));
}

inline void require(bool condition, const std::string& what) {
  if (!condition) throw std::runtime_error("the benchmark is void: " + what);
}

inline void row(std::string_view workload, const std::string& what, const std::string& result,
                std::string_view target = "", bool is_met = true) {
  fmt::print("| {} | {} | {} | {} |\n", workload, what, result,
             target.empty() ? "" : fmt::format("{}: {}", target, is_met ? "met" : "**missed**"));
  std::ignore = std::fflush(stdout);
}

}  // namespace skewmon::internal
