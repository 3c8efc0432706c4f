#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <simdjson.h>

#include <array>

#include "base/text.h"
#include "input/line_reader.h"
#include "trace/json_layout.h"
#include "trace/line_parsers.h"

namespace skewmon::internal {
namespace {

namespace json = simdjson::ondemand;

static_assert(LineReader::kPadding >= simdjson::SIMDJSON_PADDING);

constexpr size_t kMostLayouts = 4;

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
    for (const JsonLayout& layout : layouts_) {
      if (Values values; layout.read(line, values)) {
        take(values, out);
        return true;
      }
    }
    return parse_new_layout(line, out);
  }

 private:
  using Values = std::array<std::string_view, kOther + 1>;

  bool parse_new_layout(std::string_view line, TraceLine& out) {
    if (!line.starts_with('{') || !line.ends_with('}')) {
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

  void read_fields(std::string_view line, TraceLine& out) {
    Values values;
    tokens_.clear();
    unsigned seen = 0;
    std::string_view other;
    json::document document = parser_.iterate(line.data(), line.size(), line.size() + LineReader::kPadding);
    for (auto member : document.get_object()) {
      const std::string_view name = member.unescaped_key();
      const Field field = field_named(name);
      json::value value = member.value();
      if (const json::json_type type = value.type();
          type == json::json_type::string || type == json::json_type::number)
        tokens_.push_back({trimmed(value.raw_json_token()), field});
      if (field == kOther) {
        other = name;
        continue;
      }
      if ((seen >> field & 1U) != 0)
        throw InputError(fmt::format("\"{}\" is given twice", kFieldNames[field]));
      seen |= 1U << field;
      values[field] = text_of(value, field);
    }
    if (document.current_location().error() != simdjson::OUT_OF_BOUNDS)
      throw simdjson::simdjson_error(simdjson::TAPE_ERROR);
    // A misspelt "action" must not turn an event into a heartbeat.
    if ((seen >> kAction & 1U) == 0 && !other.empty()) {
      throw InputError(fmt::format("the line has no \"action\", and a heartbeat has no field {}{}",
                                   quote(other), suggest(other, {kFieldNames.begin(), kFieldNames.end()})));
    }
    take(values, out);
    learn(line);
  }

  // Lines that no layout can read, as with escapes, should not each pay for a new one.
  void learn(std::string_view line) {
    if (++misses_ > 4 * kMostLayouts && misses_ % 1024 != 0) return;
    JsonLayout layout(line, tokens_);
    if (Values values; !layout.read(line, values)) return;
    if (layouts_.size() == kMostLayouts) layouts_.pop_back();
    layouts_.insert(layouts_.begin(), std::move(layout));
  }

  void take(const Values& values, TraceLine& out) const {
    out = {values[kHost], values[kAction], values[kKey], std::nullopt};
    if (!values[kTime].empty()) out.stamp = stamps_.parse(values[kTime]);
  }

  StampParser stamps_;
  json::parser parser_;
  std::vector<JsonLayout::Value> tokens_;
  std::vector<JsonLayout> layouts_;  // the newest first
  uint64_t misses_ = 0;
};

}  // namespace

std::unique_ptr<LineParser> json_parser(const StampStyle& style) {
  return std::make_unique<JsonParser>(style);
}

}  // namespace skewmon::internal
