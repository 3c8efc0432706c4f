#include <gtest/gtest.h>
#include <simdjson.h>

#include <map>

#include "support/checked.h"

namespace skewmon::internal {
namespace {

using ByKey = std::map<std::string, std::vector<std::pair<std::string, std::string>>>;

void expect_cases(const std::string& file, size_t count) {
  LineReader lines = LineReader::open(SKEWMON_SOURCE_DIR "/tests/conformance/" + file);
  simdjson::dom::parser parser;
  while (const std::optional<std::string_view> line = lines.next()) {
    const simdjson::dom::element item = parser.parse(line->data(), line->size());
    ByKey expected;
    for (const simdjson::dom::element verdict : item["expect"]) {
      const std::string key(verdict["key"].is_string() ? std::string_view(verdict["key"]) : "");
      expected[key].emplace_back(std::string_view(verdict["verdict"]), std::string_view(verdict["at_ns"]));
    }
    ByKey actual;
    const Checked checked(parse_config(item["config"], "case"),
                          {std::string(std::string_view(item["trace"]))}, {true, {}, {}});
    for (const Verdict& verdict : checked.verdicts)
      actual[verdict.key].emplace_back(name_of(verdict.kind), std::to_string(verdict.at.ns));
    EXPECT_EQ(actual, expected) << std::string_view(item["name"]);
  }
  EXPECT_EQ(lines.line_number(), count);
}

TEST(Conformance, Paper) { expect_cases("paper.jsonl", 20); }
TEST(Conformance, Exact) { expect_cases("exact.jsonl", 300); }
TEST(Conformance, Keyed) { expect_cases("keyed.jsonl", 30); }
TEST(Conformance, Causes) { expect_cases("causes.jsonl", 88); }
TEST(Conformance, Clocks) { expect_cases("clocks.jsonl", 200); }

}  // namespace
}  // namespace skewmon::internal
