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

enum Field : uint8_t {
  kHost,
  kAction,
  kKey,
  kTime,
  kInstance,
  kSkew,
  kTimestamp,
  kAtTimestamp,
  kTs,
  kDate,
  kOther
};
constexpr std::array<std::string_view, kOther> kFieldNames{
    "host", "action", "key", "time", "instance", "skew", "timestamp", "@timestamp", "ts", "date"};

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

// As text_of(), for a field that may yet be ignored.
DetailText detail_of(json::value value) {
  const json::json_type type = value.type();
  if (type == json::json_type::string) {
    std::string_view text;
    if (value.get_string().get(text) != simdjson::SUCCESS) return {{}, "has an escape that is not valid"};
    return {text};
  }
  const std::string_view token = trimmed(value.raw_json_token());
  if (type == json::json_type::number) return {token};
  return {{}, token == "null" ? "" : "must be a string or a number"};
}

class JsonParser : public LineParser {
 public:
  explicit JsonParser(const StampStyle& style) : stamps_(style) {}

  bool parse(std::string_view line, TraceLine& out) override {
    for (auto& [layout, fields] : layouts_) {
      if (layout.read(line, fields.values)) {
        take(fields, out);
        return true;
      }
    }
    return parse_new_layout(line, out);
  }

 private:
  // Lines of one layout differ in the same values and in nothing else, so each can overwrite the last.
  struct Fields {
    std::array<std::string_view, kOther + 1> values;
    std::array<std::string_view, kOther> flaws;  // of those that may yet be ignored
    bool has_details = false;
    bool has_other_time = false;  // or a date
  };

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
    Fields fields;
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
      const bool is_repeated = (seen >> field & 1U) != 0;
      seen |= 1U << field;
      if (field <= kTime) {
        if (is_repeated) throw InputError(fmt::format("\"{}\" is given twice", kFieldNames[field]));
        fields.values[field] = text_of(value, field);
        continue;
      }
      if (field == kOther || field <= kSkew) other = name;
      if (field == kOther) continue;
      const DetailText detail = is_repeated ? DetailText{{}, "is given twice"} : detail_of(value);
      fields.values[field] = detail.text;
      fields.flaws[field] = detail.flaw;
      (field <= kSkew ? fields.has_details : fields.has_other_time) = true;
    }
    if (document.current_location().error() != simdjson::OUT_OF_BOUNDS)
      throw simdjson::simdjson_error(simdjson::TAPE_ERROR);
    // A misspelt "action" must not turn an event into a heartbeat.
    if ((seen >> kAction & 1U) == 0 && !other.empty()) {
      throw InputError(fmt::format("the line has no \"action\", and a heartbeat has no field {}{}",
                                   quote(other),
                                   suggest(other, {kFieldNames.begin(), kFieldNames.begin() + kInstance})));
    }
    take(fields, out);
    learn(line, fields);
  }

  // Lines that no layout can read, as with escapes, should not each pay for a new one.
  void learn(std::string_view line, Fields fields) {
    if (++misses_ > 4 * kMostLayouts && misses_ % 1024 != 0) return;
    JsonLayout layout(line, tokens_);
    if (!layout.read(line, fields.values)) return;
    if (layouts_.size() == kMostLayouts) layouts_.pop_back();
    layouts_.emplace(layouts_.begin(), std::move(layout), fields);
  }

  void take(const Fields& fields, TraceLine& out) {
    const auto& values = fields.values;
    out = {values[kHost], values[kAction], values[kKey], std::nullopt};
    if (fields.has_details) {
      details_ = {{values[kInstance], fields.flaws[kInstance]}, {values[kSkew], fields.flaws[kSkew]}};
      out.details = &details_;
    }
    if (fields.has_other_time) return take_other_time(fields, out);
    if (!values[kTime].empty()) out.stamp = stamps_.parse(values[kTime]);
  }

  void take_other_time(const Fields& fields, TraceLine& out) {
    const auto stamp_in = [&](Field field) {
      return stamps_.parse(dated(fields.values[kDate], fields.values[field]));
    };
    if (!fields.values[kTime].empty()) {
      out.stamp = stamp_in(kTime);
      return;
    }
    for (const Field field : {kTimestamp, kAtTimestamp, kTs}) {
      if (fields.values[field].empty() && fields.flaws[field].empty()) continue;
      out.has_time_by_other_name = true;
      try {
        if (!fields.flaws[field].empty()) throw InputError(fmt::format("it {}", fields.flaws[field]));
        const Instant stamp = stamp_in(field);
        if (out.stamp && stamp != *out.stamp)
          throw InputError("another field gives a different time; name the right one \"time\"");
        out.stamp = stamp;
      } catch (const InputError& error) {
        time_flaw_ = fmt::format("\"{}\": {}", kFieldNames[field], error.what());
        out.time_flaw = &time_flaw_;
        out.stamp.reset();
        return;
      }
    }
  }

  StampParser stamps_;
  json::parser parser_;
  std::vector<JsonLayout::Value> tokens_;
  std::vector<std::pair<JsonLayout, Fields>> layouts_;  // the newest first
  DetailTexts details_;
  std::string time_flaw_;
  uint64_t misses_ = 0;
};

}  // namespace

std::unique_ptr<LineParser> json_parser(const StampStyle& style) {
  return std::make_unique<JsonParser>(style);
}

}  // namespace skewmon::internal
