// The time and memory of whole processes.
#pragma once

#include <filesystem>
#include <fstream>
#include <thread>

#include "bench/bench.h"
#include "input/line_reader.h"

namespace skewmon::internal {

struct Timed {
  std::vector<std::string> command;
  std::string must_print;
  std::vector<double> runs;

  [[nodiscard]] double median() const { return quantile(runs, 0.5); }
};

// In turns, so that a slow spell of the machine falls on all alike.
inline void time_in_turns(const TemporaryFolder& folder, const std::vector<Timed*>& all) {
  for (int round = 0; round < 7; ++round) {
    for (Timed* timed : all) {
      std::filesystem::remove(folder / "log");
      int code = 0;
      timed->runs.push_back(seconds_of([&] { code = ChildProcess(timed->command, folder / "log").wait(); }));
      const std::string log = read_text_file(folder / "log");
      require(code >= 0 && log.find(timed->must_print) != std::string::npos,
              timed->command[0] + " printed: " + log);
    }
  }
}

inline Timed check(const BenchOptions& options, const std::string& config, const std::string& trace,
                   size_t events) {
  return {
      {options.program, "check", "--config", config, trace}, fmt::format("checked {} events", events), {}};
}

// From /proc, as the kernel's own count would include the memory of the process that forked it.
inline double peak_megabytes(const TemporaryFolder& folder, const Timed& timed) {
  ChildProcess child(timed.command, folder / "log");
  double kilobytes = 0;
  for (bool running = true; running; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    std::ifstream status(fmt::format("/proc/{}/status", child.id()));
    std::string field;
    while (status >> field && field != "VmHWM:") {
    }
    running = field == "VmHWM:" && status >> kilobytes;
  }
  child.wait();
  return kilobytes / 1024;
}

}  // namespace skewmon::internal
