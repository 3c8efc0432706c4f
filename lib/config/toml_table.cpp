#include "config/toml_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/limits.h"
#include "base/text.h"
#include "time/time_text.h"

namespace skewmon::internal {

Source TomlTable::source(std::string_view key) const {
  const toml::node* node = table_->get(key);
  return node == nullptr ? source() : source_of(*node);
}

void TomlTable::allow(const std::vector<std::string>& keys) const {
  for (const auto& [key, value] : *table_) {
    if (std::find(keys.begin(), keys.end(), key.str()) != keys.end()) continue;
    Source{*path_, key.source().begin.line}.fail(
        fmt::format("unknown key {} in {}{}", quote(key.str()), what_, suggest(key.str(), keys)));
  }
}

void TomlTable::require(std::string_view key) const {
  if (!has(key)) source().fail(fmt::format("{} needs the key `{}`", what_, key));
}

void TomlTable::forbid(const std::vector<std::string>& keys, std::string_view because) const {
  for (const std::string& key : keys) {
    if (has(key)) source(key).fail(fmt::format("`{}` has no meaning {}; remove it", key, because));
  }
}

Text TomlTable::text_of(const toml::node& node, std::string_view key, std::string_view expected) const {
  if (!node.is_string()) source_of(node).fail(fmt::format("`{}` must be {}", key, expected));
  return {node.as_string()->get(), source_of(node)};
}

const toml::array& TomlTable::list(std::string_view key, std::string_view expected) const {
  static const toml::array kEmpty;
  const toml::node* node = table_->get(key);
  if (node == nullptr) return kEmpty;
  if (!node->is_array()) source_of(*node).fail(fmt::format("`{}` must be {}", key, expected));
  return *node->as_array();
}

std::optional<Text> TomlTable::optional_text(std::string_view key) const {
  return has(key) ? std::optional(text(key)) : std::nullopt;
}

Text TomlTable::text(std::string_view key) const {
  require(key);
  return text_of(*table_->get(key), key, "a string in quotes");
}

std::vector<Text> TomlTable::texts(std::string_view key) const {
  constexpr std::string_view kExpected = R"(a list of strings, as in ["a", "b"])";
  std::vector<Text> items;
  for (const toml::node& item : list(key, kExpected)) items.push_back(text_of(item, key, kExpected));
  return items;
}

std::vector<std::pair<Text, Text>> TomlTable::pairs(std::string_view key) const {
  constexpr std::string_view kExpected = R"(a list of pairs, as in [["request", "reply"]])";
  std::vector<std::pair<Text, Text>> items;
  for (const toml::node& item : list(key, kExpected)) {
    const toml::array* pair = item.as_array();
    if (pair == nullptr || pair->size() != 2)
      source_of(item).fail(fmt::format("`{}` must be {}", key, kExpected));
    items.emplace_back(text_of((*pair)[0], key, kExpected), text_of((*pair)[1], key, kExpected));
  }
  return items;
}

std::vector<TomlTable> TomlTable::tables(std::string_view key, const std::string& what) const {
  const std::string expected =
      what.starts_with("[[") ? "written " + what + ", with two brackets" : "a list of { ... } tables";
  std::vector<TomlTable> items;
  for (const toml::node& item : list(key, expected)) {
    if (!item.is_table()) source_of(item).fail(fmt::format("`{}` must be {}", key, expected));
    items.emplace_back(*item.as_table(), what, *path_, document_);
  }
  return items;
}

std::optional<TomlTable> TomlTable::table(std::string_view key) const {
  const toml::node* node = table_->get(key);
  if (node == nullptr) return std::nullopt;
  if (!node->is_table())
    source_of(*node).fail(fmt::format("`{0}` must be written [{0}], with one bracket", key));
  return TomlTable(*node->as_table(), fmt::format("[{}]", key), *path_, document_);
}

std::vector<Text> TomlTable::alternatives(std::string_view key) const {
  std::vector<Text> items;
  const auto add = [&](const toml::node& node) {
    if (node.is_integer()) {
      items.push_back({std::to_string(node.as_integer()->get()), source_of(node)});
    } else if (node.is_boolean()) {
      items.push_back({node.as_boolean()->get() ? "true" : "false", source_of(node)});
    } else {
      items.push_back(
          text_of(node, printable(key), "a string, a whole number, true, false, or a list of them"));
    }
  };
  const toml::node* node = table_->get(key);
  if (node == nullptr) return items;
  if (!node->is_array()) {
    add(*node);
    return items;
  }
  for (const toml::node& item : *node->as_array()) add(item);
  if (items.empty()) source_of(*node).fail(fmt::format("`{}` lists no value; add one", printable(key)));
  return items;
}

std::vector<std::pair<Text, std::vector<Text>>> TomlTable::entries(std::string_view key) const {
  std::vector<std::pair<Text, std::vector<Text>>> found;
  const toml::node* node = table_->get(key);
  if (node == nullptr) return found;
  if (!node->is_table())
    source_of(*node).fail(fmt::format(R"(`{0}` must be a table, as in {0} = {{ name = "value" }})", key));
  const TomlTable inner(*node->as_table(), what_, *path_, document_);
  for (const auto& [name, value] : *node->as_table()) {
    if (!value.is_table()) {
      found.emplace_back(Text{std::string(name.str()), source_of(value)}, inner.alternatives(name.str()));
      continue;
    }
    for (auto& nested : inner.entries(name.str())) {
      nested.first.value.insert(0, std::string(name.str()) + ".");
      found.push_back(std::move(nested));
    }
  }
  return found;
}

std::vector<Condition> TomlTable::conditions(std::string_view key) const {
  std::vector<Condition> found;
  for (const auto& [field, values] : entries(key)) {
    found.push_back({field.value, {}});
    for (const Text& value : values) found.back().values.push_back(value.value);
  }
  return found;
}

bool TomlTable::flag(std::string_view key, bool fallback) const {
  const toml::node* node = table_->get(key);
  if (node == nullptr) return fallback;
  if (!node->is_boolean())
    source_of(*node).fail(fmt::format("`{}` must be true or false, without quotes", key));
  return node->as_boolean()->get();
}

uint64_t TomlTable::count(std::string_view key, uint64_t least, uint64_t most, uint64_t fallback) const {
  const toml::node* node = table_->get(key);
  if (node == nullptr) return fallback;
  const int64_t value = node->is_integer() ? node->as_integer()->get() : -1;
  if (value < 0 || static_cast<uint64_t>(value) < least || static_cast<uint64_t>(value) > most) {
    source_of(*node).fail(fmt::format("`{}` must be a whole number from {} to {}", key, least, most));
  }
  return static_cast<uint64_t>(value);
}

size_t TomlTable::choice(std::string_view key, const std::vector<std::string>& words) const {
  const std::optional<Text> word = optional_text(key);
  if (!word) return 0;
  const auto found = std::find(words.begin(), words.end(), word->value);
  if (found == words.end()) {
    word->source.fail(fmt::format("unknown {} {}{}", key, quote(word->value), suggest(word->value, words)));
  }
  return static_cast<size_t>(found - words.begin());
}

Duration TomlTable::time_unit(std::string_view key, Duration fallback) const {
  constexpr std::array kUnits{kSecond, kMillisecond, kMicrosecond, kNanosecond};
  return has(key) ? kUnits[choice(key, {"s", "ms", "us", "ns"})] : fallback;
}

std::optional<Duration> TomlTable::optional_duration(std::string_view key) const {
  return has(key) ? std::optional(duration(key)) : std::nullopt;
}

Duration TomlTable::duration(std::string_view key) const {
  require(key);
  const toml::node& node = *table_->get(key);
  if (node.is_number()) {
    source_of(node).fail(
        fmt::format("the duration in `{0}` has no unit; write it as a string, as in {0} = \"{1}ms\"", key,
                    literal(node)));
  }
  const Duration value = text_of(node, key, "a duration in quotes, as in \"30ms\"").as(parse_duration);
  if (value < Duration{}) source_of(node).fail(fmt::format("`{}` cannot be negative", key));
  return value;
}

std::optional<Instant> TomlTable::instant(std::string_view key, Duration unit) const {
  const toml::node* node = table_->get(key);
  if (node == nullptr) return std::nullopt;
  if (node->is_date() || (node->is_date_time() && node->as_date_time()->get().is_local())) {
    source_of(*node).fail(
        fmt::format("`{}` needs a time of day and an offset, as in 2026-03-01T09:30:00Z", key));
  }
  Text written{{}, source_of(*node)};
  if (node->is_integer()) {
    written.value = std::to_string(node->as_integer()->get());
  } else if (node->is_floating_point() || node->is_date_time()) {
    written.value = literal(*node);
  } else {
    written = text_of(*node, key, "a number or a date-time");
  }
  return written.as([unit](const std::string& value) { return parse_instant(value, unit); });
}

// A number or date as it was typed, since a double cannot hold the nanoseconds of a date.
std::string TomlTable::literal(const toml::node& node) const {
  std::string_view rest = document_;
  for (size_t line = 1; line < node.source().begin.line; ++line) rest.remove_prefix(rest.find('\n') + 1);
  const auto is_continuation = [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; };
  for (size_t column = 1; column < node.source().begin.column && !rest.empty(); ++column) {
    rest.remove_prefix(1);
    while (!rest.empty() && is_continuation(rest.front())) rest.remove_prefix(1);
  }
  std::string value(trimmed(rest.substr(0, rest.find_first_of("#,}]\n"))));
  std::erase(value, '_');
  return value;
}

std::string checked_name(const Text& name, std::string_view what) {
  const std::string& value = name.value;
  const auto refuse = [&](std::string_view why) {
    name.source.fail(fmt::format("{} cannot name {}: {}", quote(value), what, why));
  };
  if (value.empty()) refuse("it is empty");
  if (value.size() > kLongestName) refuse(fmt::format("it is longer than {} bytes", kLongestName));
  if (printable(value) != value) refuse("it holds a control character");
  if (trimmed(value) != value) refuse("it starts or ends with a space");
  if ((what == "a host" || what == "an action") && value.find('/') != std::string::npos) {
    refuse("\"/\" is what joins a host to an action");
  }
  return value;
}

}  // namespace skewmon::internal
