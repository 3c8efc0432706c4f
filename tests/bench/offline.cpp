// Workloads 1, 2 and 7: `skewmon check` as a whole process.
#include <simdjson.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "bench/timed.h"
#include "input/line_reader.h"
#include "support/random.h"

namespace skewmon::internal {
namespace {

constexpr size_t kMillion = 1'000'000;

// The same automaton as a-b30.xml, for when that file is not at hand.
constexpr const char* kLeadsTo = R"(clocks = ["x"]
initial = "idle"
accepting = ["idle"]
acceptance = "recur"
future = "live"
otherwise = "violated"
edges = [
  {{ from = "idle", on = "a{0}", reset = ["x"], to = "waiting" }},
  {{ from = "idle", on = "b{0}", to = "idle" }},
  {{ from = "idle", on = "c", to = "idle" }},
  {{ from = "waiting", on = "a{0}", to = "waiting" }},
  {{ from = "waiting", on = "b{0}", when = "x <= 30s", to = "idle" }},
  {{ from = "waiting", on = "c", to = "waiting" }},
]
)";

std::string suffix(size_t property) { return property == 0 ? "" : std::to_string(property); }

std::string write_config(const TemporaryFolder& folder, const std::string& model, size_t properties) {
  std::string first = R"("c")";
  std::string second;
  std::string text;
  for (size_t index = 0; index < properties; ++index) {
    first += fmt::format(R"(, "a{}")", suffix(index));
    second += fmt::format(R"("b{}", )", suffix(index));
    text += fmt::format("[[property]]\nname = \"p{}\"\n", index);
    text += model.empty() ? fmt::format(kLeadsTo, suffix(index))
                          : fmt::format("uppaal = \"{}\"\ntemplate = \"a_leadsto_b\"\n", model);
  }
  std::string path = folder / fmt::format("{}.toml", properties);
  std::ofstream(path) << fmt::format(
      "origin = 0\n[[host]]\nname = \"h1\"\nskew = \"2s\"\nactions = [{}]\n"
      "[[host]]\nname = \"h2\"\nskew = \"2s\"\nactions = [{}]\n{}",
      first, second, text);
  return path;
}

// a and b take turns, 6 to 20 apart. Only the last b is late: MoniTAal reads on for ever in a file that has
// no verdict.
template <typename Line>
std::string write_trace(const TemporaryFolder& folder, const std::string& name, size_t events,
                        size_t properties, Line line) {
  std::ofstream file(folder / name);
  Random random(1);
  Random choice(2);
  int64_t date = 0;
  std::string property;
  for (size_t index = 0; index < events; ++index) {
    if (index % 2 == 0) property = suffix(choice.below(properties));
    file << line(date += index + 1 == events ? 100 : random.between(6, 20),
                 (index % 2 == 0 ? "a" : "b") + property)
         << '\n';
  }
  return folder / name;
}

std::string word(int64_t date, const std::string& action) { return fmt::format("@{} {}", date, action); }

}  // namespace

// In chunks, since loading the whole file first would mostly measure page faults.
size_t only_parse(const std::string& path) {
  constexpr size_t kChunk = 1U << 17U;
  std::ifstream file(path);
  std::string buffer(kChunk + simdjson::SIMDJSON_PADDING, 0);
  simdjson::dom::parser parser;
  size_t lines = 0;
  for (size_t kept = 0;
       file.read(buffer.data() + kept, static_cast<std::streamsize>(kChunk - kept)).gcount() > 0;) {
    const std::string_view chunk(buffer.data(), kept + static_cast<size_t>(file.gcount()));
    const size_t whole = chunk.rfind('\n') + 1;
    for (const auto document : parser.parse_many(chunk.data(), whole, kChunk)) {
      lines += document.error() == simdjson::SUCCESS ? 1 : 0;
    }
    kept = chunk.size() - whole;
    std::memmove(buffer.data(), buffer.data() + whole, kept);
  }
  fmt::print("parsed {} lines\n", lines);
  return lines;
}

void bench_words_and_json(const BenchOptions& options) {
  const TemporaryFolder folder;
  const std::string config = write_config(folder, options.model, 1);
  const std::string exact = write_trace(folder, "exact.txt", kMillion, 1, word);
  const std::string intervals =
      write_trace(folder, "intervals.txt", kMillion, 1, [](int64_t date, const std::string& action) {
        return fmt::format("@[{},{}] {}", date - 2, date + 2, action);
      });
  const std::string lines =
      write_trace(folder, "trace.jsonl", kMillion, 1, [](int64_t date, const std::string& action) {
        return fmt::format(R"({{"host": "{}", "action": "{}", "time": {}}})", action == "a" ? "h1" : "h2",
                           action, date);
      });
  const auto peer = [&](const char* type, const std::string& trace) {
    return Timed{{options.peer, "--pos", "a_leadsto_b", options.model, "--neg", "not_a_leadsto_b",
                  options.model, "--type", type, "--input", trace},
                 fmt::format("NEGATIVE\nMonitored {} events", kMillion),
                 {}};
  };
  Timed words = check(options, config, exact, kMillion);
  Timed json = check(options, config, lines, kMillion);
  Timed parsing{{std::filesystem::read_symlink("/proc/self/exe"), "--only-parse", lines},
                fmt::format("parsed {} lines", kMillion),
                {}};
  Timed peer_exact = peer("concrete", exact);
  Timed peer_intervals = peer("interval", intervals);
  std::vector<Timed*> all{&words, &json, &parsing};
  if (!options.peer.empty()) all.insert(all.end(), {&peer_exact, &peer_intervals});
  time_in_turns(folder, all);

  row("1", "`check`, a million words", fmt::format("{:.3f} s", words.median()));
  for (const auto& [name, timed, target] :
       {std::tuple("intervals", &peer_intervals, 10), std::tuple("exact times", &peer_exact, 3)}) {
    if (timed->runs.empty()) continue;
    const double ratio = timed->median() / words.median();
    row("1", fmt::format("MoniTAal with {}", name),
        fmt::format("{:.3f} s; skewmon is {:.1f}× as fast", timed->median(), ratio),
        fmt::format("{}×", target), ratio >= target);
  }
  const double ratio = json.median() / parsing.median();
  row("2", "The same as JSON Lines",
      fmt::format("{:.3f} s, {:.2f}× simdjson alone ({:.3f} s)", json.median(), ratio, parsing.median()),
      "within 2×", ratio <= 2);
}

void bench_growth(const BenchOptions& options) {
  const TemporaryFolder folder;
  const std::string one = write_config(folder, {}, 1);
  Timed base = check(options, one, write_trace(folder, "short.txt", kMillion, 1, word), kMillion);
  Timed longer = check(options, one, write_trace(folder, "long.txt", 10 * kMillion, 1, word), 10 * kMillion);
  Timed many = check(options, write_config(folder, {}, 100),
                     write_trace(folder, "many.txt", 10 * kMillion, 100, word), 10 * kMillion);
  time_in_turns(folder, {&base, &longer, &many});
  const double slower = longer.median() / base.median();
  const double base_memory = peak_megabytes(folder, base);
  const double longer_memory = peak_megabytes(folder, longer);
  row("7", "Ten times the trace",
      fmt::format("{:.1f}× the time; {:.1f} MB in place of {:.1f}", slower, longer_memory, base_memory),
      "linear, flat", slower <= 11 && longer_memory <= 1.1 * base_memory);
  const double ratio = many.median() / longer.median();
  row("7", "100 properties in place of 1", fmt::format("{:.2f}× the time", ratio), "within 2×", ratio <= 2);
}

}  // namespace skewmon::internal
