// Workload `spans`: `check` on trace exports in which nothing is in order.
#include <numeric>

#include "bench/timed.h"
#include "support/random.h"
#include "support/test_spans.h"

namespace skewmon::internal {
namespace {

using SpanFormat = std::string (*)(const std::vector<TestSpan>&);

// 10,000 calls a second, all in time. Each line is one export of 512 spans, as the Collector writes them.
std::string write_spans(const std::string& path, uint64_t spans, SpanFormat format) {
  std::vector<uint64_t> order(spans);
  std::iota(order.begin(), order.end(), 0);
  Random random(1);
  for (size_t index = order.size(); index > 1; --index)
    std::swap(order[index - 1], order[random.below(index)]);
  std::ofstream file(path);
  std::vector<TestSpan> batch;
  for (const uint64_t& number : order) {
    const uint64_t call = number / 2 + 1;
    batch.push_back(
        test_call(call, 1'772'357'400'000'000 + 100 * static_cast<int64_t>(call), 400, -3000)[number % 2]);
    if (batch.size() == 512 || &number == &order.back()) file << format(std::exchange(batch, {})) << '\n';
  }
  return path;
}

}  // namespace

void bench_span_files(const BenchOptions& options) {
  constexpr uint64_t kFew = 100'000;
  const std::string config = SKEWMON_SOURCE_DIR "/config/spans.toml";
  for (const auto& [name, format] :
       {std::pair<const char*, SpanFormat>("OTLP", as_otlp), {"Jaeger", as_jaeger}, {"Zipkin", as_zipkin}}) {
    const TemporaryFolder folder;
    std::string text = read_text_file(config);
    for (const auto& [theirs, ours] : {std::pair<std::string, std::string>("\"frontend\"", "\"shop\""),
                                       {"\"search\"", "\"stock\""},
                                       {"/search.Search/Nearby", "reserve"}}) {
      for (size_t at = text.find(theirs); at != std::string::npos; at = text.find(theirs))
        text.replace(at, theirs.size(), ours);
    }
    std::ofstream(folder / "spans.toml") << text;
    Timed few =
        check(options, folder / "spans.toml", write_spans(folder / "few.json", kFew, format), 2 * kFew);
    Timed many = check(options, folder / "spans.toml", write_spans(folder / "many.json", 10 * kFew, format),
                       20 * kFew);
    require(ChildProcess(many.command, folder / "log").wait() == 0, "there were verdicts");
    time_in_turns(folder, {&few, &many});
    const double ratio = many.median() / few.median();
    const double bytes = (peak_megabytes(folder, many) - peak_megabytes(folder, few)) * 1e6 / (9 * kFew);
    row("spans", fmt::format("{}: a million spans in no order", name),
        fmt::format("{:.2f} s, {:.1f}× a tenth of them; {:.0f} bytes a span", many.median(), ratio, bytes),
        "linear", ratio <= 11);
  }
}

}  // namespace skewmon::internal
