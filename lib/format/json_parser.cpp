#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <simdjson.h>

#include <array>

#include "base/text.h"
#include "format/line_parsers.h"
#include "format/line_reader.h"

namespace skewmon::internal {
namespace {

namespace json = simdjson::ondemand;

static_assert(LineReader::kPadding >= simdjson::SIMDJSON_PADDING);

enum Field : uint8_t { kHost, kAction, kKey, kTime, kOther };
constexpr std::array<std::string_view, 4> kFieldNames{"host", "action", "key", "time"};

Field field_named(std::string_view name) {
  const auto find = [](std::string_view exact) {
    return static_cast<Field>(std::find(kFieldNames.begin(), kFieldNames.end(), exact) - kFieldNames.begin());
  };
  const Field field = find(name);
  return field != kOther ? field : find(absl::AsciiStrToLower(as_absl(trimmed(name))));
}

// A number keeps its digits, since a double would round a stamp.
std::string_view text_of(json::value value, Field field) {
  const json::json_type type = value.type();
  if (type == json::json_type::string) return value.get_string();
  if (type == json::json_type::number) return trimmed(value.raw_json_token());
  if (type == json::json_type::null && value.is_null()) return {};
  throw InputError(fmt::format("\"{}\" must be a string or a number", kFieldNames[field]));
}

class JsonParser : public LineParser {
 public:
  explicit JsonParser(const StampStyle& style) : stamps_(style) {}

  bool parse(std::string_view line, TraceLine& out) override {
    if (!line.starts_with('{') || !line.ends_with('}')) {
      // Files that were joined end to end have a byte-order mark at each seam.
      if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
      line = trimmed(line);
      if (line.empty()) return false;
    }
    try {
      read_fields(line, out);
    } catch (const simdjson::simdjson_error& error) {
      if (error.error() == simdjson::UTF8_ERROR)
        throw InputError("the line is not UTF-8; save the file as UTF-8");
      throw InputError(fmt::format(
          R"({} is not one JSON object; write one a line, as in {{"host": "api", "action": "request", "time": 12}})",
          quote(line)));
    }
    return true;
  }

 private:
  void read_fields(std::string_view line, TraceLine& out) {
    std::array<std::string_view, 4> values;
    unsigned seen = 0;
    std::string_view other;
    json::document document = parser_.iterate(line.data(), line.size(), line.size() + LineReader::kPadding);
    for (auto member : document.get_object()) {
      const std::string_view name = member.unescaped_key();
      const Field field = field_named(name);
      if (field == kOther) {
        other = name;
        continue;
      }
      if ((seen >> field & 1U) != 0)
        throw InputError(fmt::format("\"{}\" is given twice", kFieldNames[field]));
      seen |= 1U << field;
      values[field] = text_of(member.value(), field);
    }
    if (document.current_location().error() != simdjson::OUT_OF_BOUNDS)
      throw simdjson::simdjson_error(simdjson::TAPE_ERROR);
    // A misspelt "action" must not turn an event into a heartbeat.
    if ((seen >> kAction & 1U) == 0 && !other.empty()) {
      throw InputError(fmt::format("the line has no \"action\", and a heartbeat has no field {}{}",
                                   quote(other), suggest(other, {kFieldNames.begin(), kFieldNames.end()})));
    }
    out = {values[kHost], values[kAction], values[kKey], std::nullopt};
    if (!values[kTime].empty()) out.stamp = stamps_.parse(values[kTime]);
  }

  StampParser stamps_;
  json::parser parser_;
};

}  // namespace

std::unique_ptr<LineParser> json_parser(const StampStyle& style) {
  return std::make_unique<JsonParser>(style);
}

}  // namespace skewmon::internal
