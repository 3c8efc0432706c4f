#include "trace/rotated_names.h"

#include <re2/re2.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

namespace skewmon::internal {
namespace {

struct NameParts {
  std::string log;  // the name without its date or number
  RotatedName name;
};

std::vector<uint64_t> numbers_in(const std::string& text) {
  static const RE2 kNumber(R"((\d{1,18}))");
  std::vector<uint64_t> numbers;
  re2::StringPiece rest(text);
  for (uint64_t number = 0; RE2::FindAndConsume(&rest, kNumber, &number);) numbers.push_back(number);
  return numbers;
}

uint64_t day_in(std::string mark) {
  static const RE2 kSeconds(R"(1[0-8]\d{8}.*)");
  if (RE2::FullMatch(mark, kSeconds)) return numbers_in(mark.substr(0, 10))[0] / 86'400;
  std::erase_if(mark, [](char c) { return c < '0' || c > '9'; });
  return numbers_in(mark.substr(0, 8))[0];
}

std::string without_compression(std::string name) {
  static const RE2 kCompressed(R"(\.(?:gz|zstd?)$)", RE2::Latin1);
  RE2::Replace(&name, kCompressed, "");
  return name;
}

NameParts parts_of_name(const std::string& name) {
  static const RE2 kDated(
      R"((|.*?[^\d._-]|.*?\d[._-])[._-]?((?:(?:19|20)\d\d[._-]?[01]\d[._-]?[0-3]\d|(?:19|20)\d\d-[01]\d|1\d{9})(?:[._:T-]?\d)*)Z?((?:\.[A-Za-z]\w*)*))",
      RE2::Latin1);
  static const RE2 kNumberLast(R"((.+)\.(\d{1,5}|old))", RE2::Latin1);
  static const RE2 kNumberInside(R"((.+)\.(\d{1,5})(\.[A-Za-z]\w*))", RE2::Latin1);
  static const RE2 kNamesALog(R"(.*(?:log|messages|\.(?:txt|out|err|csv|jsonl?|ndjson)))", RE2::Latin1);
  std::string before;
  std::string mark;
  std::string after;
  if (RE2::FullMatch(name, kDated, &before, &mark, &after)) {
    before.erase(before.find_last_not_of("._-") + 1);
    return {before + after, {0, RotatedName::Kind::kDated, numbers_in(mark), day_in(mark)}};
  }
  const bool is_last = RE2::FullMatch(name, kNumberLast, &before, &mark);
  if (!is_last && !RE2::FullMatch(name, kNumberInside, &before, &mark, &after)) return {name, {}};
  return {before + after,
          {0, RotatedName::Kind::kNumbered, numbers_in(mark == "old" ? "1" : mark), 0,
           !is_last || !RE2::FullMatch(before, kNamesALog)}};
}

bool is_older_by_custom(const RotatedName& a, const RotatedName& b) {
  if (a.kind != b.kind) return a.kind < b.kind;
  return a.kind == RotatedName::Kind::kNumbered ? a.numbers > b.numbers : a.numbers < b.numbers;
}

// Without the plain name, large numbers are process ids. Small ones may be too, unless they count from 1 or
// some file is compressed.
void add_by_numbers(std::vector<RotatedName> names, const std::vector<std::string>& paths,
                    std::vector<std::vector<RotatedName>>& sets) {
  constexpr uint64_t kLeastProcessId = 100;
  const auto is_numbered = [](const RotatedName& name) { return name.kind == RotatedName::Kind::kNumbered; };
  const auto is_compressed = [&](const RotatedName& name) {
    return without_compression(paths[name.file]) != paths[name.file];
  };
  const uint64_t least = std::all_of(names.begin(), names.end(), is_numbered) ? names.back().numbers[0] : 0;
  if (least >= kLeastProcessId) {
    for (const RotatedName& name : names) sets.push_back({{name.file}});
    return;
  }
  if (least > 1 && std::none_of(names.begin(), names.end(), is_compressed)) {
    for (RotatedName& name : names) {
      name.may_be_a_writer = true;
      name.tells_order = false;
    }
  }
  sets.push_back(std::move(names));
}

}  // namespace

std::vector<std::vector<RotatedName>> sets_by_name(const std::vector<std::string>& paths) {
  std::vector<std::filesystem::path> plain;
  plain.reserve(paths.size());
  for (const std::string& path : paths) {
    std::error_code ignored;
    plain.push_back(std::filesystem::absolute(without_compression(path), ignored).lexically_normal());
  }
  const std::set<std::filesystem::path> all(plain.begin(), plain.end());
  std::map<std::filesystem::path, std::vector<RotatedName>> by_log;
  for (size_t file = 0; file < paths.size(); ++file) {
    NameParts parts = parts_of_name(plain[file].filename());
    std::filesystem::path log = plain[file].parent_path() / parts.log;
    if (parts.name.may_be_a_writer && !all.contains(log)) {
      log = plain[file];
      parts.name = {};
    }
    parts.name.file = file;
    by_log[log].push_back(std::move(parts.name));
  }
  std::vector<std::vector<RotatedName>> sets;
  for (auto& [log, names] : by_log) {
    std::stable_sort(names.begin(), names.end(), is_older_by_custom);
    add_by_numbers(std::move(names), paths, sets);
  }
  return sets;
}

}  // namespace skewmon::internal
