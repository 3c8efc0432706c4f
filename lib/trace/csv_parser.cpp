#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>

#include "base/limits.h"
#include "base/text.h"
#include "trace/csv_rows.h"
#include "trace/line_parsers.h"

namespace skewmon::internal {
namespace {

constexpr size_t kAbsent = SIZE_MAX;

struct Header {
  char delimiter = ',';
  std::vector<std::string> names;
  bool has_time_by_other_name = false;  // one that is usual in logs

  [[nodiscard]] size_t column(std::string_view name) const {
    const auto found = std::find(names.begin(), names.end(), name);
    return found == names.end() ? kAbsent : static_cast<size_t>(found - names.begin());
  }
  [[nodiscard]] bool repeats(std::string_view name) const {
    return std::count(names.begin(), names.end(), name) > 1;
  }
};

std::optional<Header> read_header(std::string_view line) {
  for (const char delimiter : kCsvDelimiters) {
    Header header{delimiter, {}};
    if (!split_row(line, delimiter, header.names)) continue;
    for (std::string& name : header.names) name = absl::AsciiStrToLower(as_absl(without_padding(name)));
    for (const std::string other : {"timestamp", "@timestamp", "ts"}) {
      if (header.column("time") != kAbsent) break;
      std::replace(header.names.begin(), header.names.end(), other, std::string("time"));
      header.has_time_by_other_name = other != "timestamp";
    }
    if (header.column("time") != kAbsent && header.column("action") != kAbsent) return header;
  }
  return std::nullopt;
}

class CsvParser : public LineParser {
 public:
  explicit CsvParser(const StampStyle& style) : stamps_(style), bare_numbers_(style.format.empty()) {}

  bool parse(std::string_view line, TraceLine& out) override {
    if (!has_header_) {
      find_header(line);
      return false;
    }
    if (!open_row_.empty()) {
      if (is_whole_row(line))
        throw InputError("this row lies inside a quoted field; close the quote above it");
      line = open_row_.append(line);
    }
    if (!split_row(line, header_.delimiter, fields_)) {
      if (line.size() > kLongestLine) finish();
      open_row_ = std::string(line) + '\n';
      return false;
    }
    const bool has_quotes = line.find('"') != std::string_view::npos;
    const bool is_header = is_repeated_header(line);
    if (is_header) find_header(line);
    open_row_.clear();
    const auto is_empty = [](const std::string& field) { return field.empty(); };
    if (is_header || std::all_of(fields_.begin(), fields_.end(), is_empty)) return false;
    fit_to_header(fields_, header_.names.size(), header_.delimiter);
    if (fields_.size() <= action_) {
      throw InputError(fmt::format(
          "the row ends before its action, so it may have been cut; for a heartbeat, end it with '{}'",
          header_.delimiter));
    }
    if (is_rounded(field(key_))) {
      throw InputError("the key " + quote(field(key_)) +
                       " was rounded by a spreadsheet; export the column as text");
    }
    if (has_quotes && field(key_).find('\n') != std::string_view::npos) {
      throw InputError("the key runs over several lines; check for a quote that is not closed");
    }
    out = {field(host_), field(action_), field(key_), std::nullopt};
    out.has_time_by_other_name = header_.has_time_by_other_name;
    if (!field(time_).empty())
      out.stamp = stamp_of(dated(without_padding(field(date_)), without_padding(field(time_))));
    if (instance_.index != kAbsent || skew_.index != kAbsent) {
      details_ = {instance_text(), skew_text()};
      out.details = &details_;
    }
    return true;
  }

  void finish() override {
    if (!has_header_ && lines_skipped_ > 0) refuse_headless();
    if (!std::exchange(open_row_, {}).empty())
      throw InputError("a quoted field is never closed; check the quotes above");
  }

 private:
  struct DetailColumn {
    size_t index = kAbsent;
    std::string_view flaw;
  };

  [[noreturn]] static void refuse_headless() {
    throw InputError(
        "found no CSV header; the first row must name the columns time and action, and may name host and "
        "key");
  }

  void find_header(std::string_view line) {
    if (const std::optional<Header> header = read_header(line)) {
      header_ = *header;
      has_header_ = true;
      for (const auto& [name, column] :
           {std::pair("host", &host_), {"action", &action_}, {"key", &key_}, {"time", &time_}}) {
        *column = header_.column(name);
        if (header_.repeats(name)) {
          throw InputError(fmt::format("two columns are named \"{}\"; rename one", name));
        }
      }
      date_ = header_.repeats("date") ? kAbsent : header_.column("date");
      for (const auto& [name, column] : {std::pair("instance", &instance_), {"skew", &skew_}})
        *column = {header_.column(name), header_.repeats(name) ? "names two columns; rename one" : ""};
    } else if (!trimmed(line).empty() && ++lines_skipped_ > kMostLinesBeforeHeader) {
      refuse_headless();
    }
  }

  [[nodiscard]] std::string_view field(size_t column) const {
    return column < fields_.size() ? std::string_view(fields_[column]) : std::string_view();
  }

  [[nodiscard]] DetailText instance_text() const {
    const std::string_view text = field(instance_.index);
    if (is_rounded(text)) return {text, kRoundedFlaw};
    if (text.find('\n') != std::string_view::npos)
      return {text, "runs over several lines; check for a quote that is not closed"};
    return {text, instance_.flaw};
  }

  // Its decimal mark is read as a stamp's is.
  DetailText skew_text() {
    if (skew_.index >= fields_.size()) return {};
    std::string& text = fields_[skew_.index];
    if (!settle_decimal_mark(text, expected_mark())) return {text, kDecimalMarkFlaw};
    return {without_padding(text), skew_.flaw};
  }

  [[nodiscard]] char expected_mark() const {
    if (decimal_mark_ != 0) return decimal_mark_;
    return header_.delimiter == ';' ? ',' : '.';
  }

  [[nodiscard]] bool is_whole_row(std::string_view line) {
    const std::vector<absl::string_view> parts = absl::StrSplit(as_absl(line), header_.delimiter);
    if (parts.size() <= std::max(time_, action_)) return false;
    const std::string_view action = trimmed(as_std(parts[action_]));
    if (action.empty() || action.find(' ') != std::string_view::npos) return false;
    try {
      stamp_of(dated(date_ < parts.size() ? without_padding(as_std(parts[date_])) : "",
                     without_padding(as_std(parts[time_]))));
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

  [[nodiscard]] bool is_repeated_header(std::string_view line) const {
    return field(time_).find_first_of("0123456789") == std::string_view::npos && is_csv_header(line);
  }

  // Semicolons go with decimal commas. A mark before exactly three digits may also group thousands.
  Instant stamp_of(std::string text) {
    static const RE2 kNumber(R"([-+]?\d+([.,])\d+(?:[eE][-+]?\d+)?)");
    static const RE2 kMaybeThousands(R"([-+]?[1-9]\d{0,2}[.,]\d{3})");
    static const RE2 kGrouped("[-+]?[1-9]\\d{0,2}(?:(?:[.,' ]|\u00A0|\u202F)\\d{3})+(?:[.,]\\d+)?");
    if (!bare_numbers_ || text.find_first_not_of("0123456789") == std::string::npos)
      return stamps_.parse(text);
    if (is_rounded(text)) {
      throw InputError("the time " + quote(text) +
                       " was rounded by a spreadsheet; export it with all its digits");
    }
    char mark = 0;
    if (RE2::FullMatch(text, kNumber, &mark)) {
      if (decimal_mark_ == 0 && !RE2::FullMatch(text, kMaybeThousands)) decimal_mark_ = mark;
      if (mark != expected_mark()) {
        throw InputError(
            fmt::format("the time {} is ambiguous: '{}' may be a decimal mark or group thousands; write "
                        "numbers without grouping, and with one decimal mark throughout",
                        quote(text), mark));
      }
      std::replace(text.begin(), text.end(), ',', '.');
    } else if (RE2::FullMatch(text, kGrouped)) {
      throw InputError("the time " + quote(text) +
                       " has its thousands grouped; export numbers without grouping");
    }
    return stamps_.parse(text);
  }

  StampParser stamps_;
  bool bare_numbers_;
  Header header_;
  bool has_header_ = false;
  size_t lines_skipped_ = 0;
  size_t host_ = kAbsent;
  size_t action_ = kAbsent;
  size_t key_ = kAbsent;
  size_t time_ = kAbsent;
  size_t date_ = kAbsent;
  DetailColumn instance_;
  DetailColumn skew_;
  char decimal_mark_ = 0;  // once a number has shown it beyond doubt
  std::string open_row_;
  std::vector<std::string> fields_;
  DetailTexts details_;
};

}  // namespace

std::unique_ptr<LineParser> csv_parser(const StampStyle& style) { return std::make_unique<CsvParser>(style); }

bool is_csv_header(std::string_view line) { return read_header(line).has_value(); }

}  // namespace skewmon::internal
