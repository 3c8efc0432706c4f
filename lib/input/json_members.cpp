#include "input/json_members.h"

#include <simdjson.h>

#include "base/text.h"
#include "input/rule_pattern.h"

namespace skewmon::internal {
namespace {

std::string_view without_space_after(std::string_view token) {
  return token.substr(0, token.find_last_not_of(" \t\r\n") + 1);
}

JsonEntry member_of(std::string_view name, simdjson::ondemand::value value) {
  using Kind = JsonEntry::Kind;
  const std::string_view token = without_space_after(value.raw_json_token());
  if (token.starts_with('{') || token.starts_with('[')) {
    const std::string_view whole = without_space_after(simdjson::to_json_string(value));
    return {name, token.starts_with('{') ? Kind::kObject : Kind::kArray, whole, whole};
  }
  if (!token.starts_with('"')) return {name, token == "null" ? Kind::kNull : Kind::kLiteral, token, token};
  JsonEntry member{name, Kind::kString, token.substr(1, token.size() - 2), token};
  // Half a surrogate pair, where a logger has cut a string, stays as it is written.
  if (std::string_view text;
      token.find('\\') != std::string_view::npos && value.get_string().get(text) == simdjson::SUCCESS)
    member.text = text;
  return member;
}

}  // namespace

struct JsonMembers::Parser {
  simdjson::ondemand::document open(std::string_view json) {
    if (simdjson::validate_utf8(json.data(), json.size())) {
      padded = json;
    } else {
      padded = as_utf8(json);
    }
    const size_t size = padded.size();
    padded.append(simdjson::SIMDJSON_PADDING, ' ');
    return parser.iterate(padded.data(), size, padded.size());
  }

  simdjson::ondemand::parser parser;
  std::string padded;
};

JsonMembers::JsonMembers() : parser_(std::make_unique<Parser>()) {}

JsonMembers::~JsonMembers() = default;

bool JsonMembers::read(std::string_view json, absl::FunctionRef<void(const JsonEntry&)> visit) {
  try {
    simdjson::ondemand::document document = parser_->open(json);
    if (json.starts_with('[')) {
      size_t place = 0;
      for (auto item : document.get_array()) visit(member_of(std::to_string(place++), item.value()));
    } else {
      for (auto member : document.get_object()) {
        const std::string_view name = member.unescaped_key();
        visit(member_of(name, member.value()));
      }
    }
    return document.current_location().error() == simdjson::OUT_OF_BOUNDS;
  } catch (const simdjson::simdjson_error&) {
    return false;
  }
}

std::string_view JsonMembers::text() const {
  return {parser_->padded.data(), parser_->padded.size() - simdjson::SIMDJSON_PADDING};
}

std::optional<std::string_view> JsonMembers::unescape(std::string_view part) {
  std::optional<std::string_view> text;
  size_t items = 0;
  const bool is_json = read("[\"" + std::string(part) + "\"]", [&](const JsonEntry& item) {
    text = item.text;
    ++items;
  });
  return is_json && items == 1 ? text : std::nullopt;
}

}  // namespace skewmon::internal
