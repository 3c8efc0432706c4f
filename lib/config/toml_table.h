// Typed access to one table of the TOML file. Every error names the file and the line.
#pragma once

#include <toml++/toml.h>

#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "base/error.h"
#include "input/condition.h"
#include "time/time.h"

namespace skewmon::internal {

// A string of the file, and where it stands.
struct Text {
  std::string value;
  Source source;

  // Calls `read` with the value, and gives any InputError this place.
  template <typename Read>
  [[nodiscard]] auto as(Read read) const {
    try {
      return read(value);
    } catch (const InputError& error) {
      source.fail(error.what());
    }
  }
};

class TomlTable {
 public:
  // `what` names the table in messages. `document` is the text of the whole file.
  TomlTable(const toml::table& table, std::string what, const std::string& path, std::string_view document)
      : table_(&table), what_(std::move(what)), path_(&path), document_(document) {}

  [[nodiscard]] Source source() const { return source_of(*table_); }
  [[nodiscard]] Source source(std::string_view key) const;
  [[nodiscard]] bool has(std::string_view key) const { return table_->contains(key); }

  // Refuses any other key, and suggests the nearest.
  void allow(const std::vector<std::string>& keys) const;
  void require(std::string_view key) const;
  // Refuses each of `keys`, as having no meaning `because`.
  void forbid(const std::vector<std::string>& keys, std::string_view because) const;

  [[nodiscard]] std::optional<Text> optional_text(std::string_view key) const;
  [[nodiscard]] Text text(std::string_view key) const;
  [[nodiscard]] std::vector<Text> texts(std::string_view key) const;
  [[nodiscard]] std::vector<std::pair<Text, Text>> pairs(std::string_view key) const;
  [[nodiscard]] std::vector<TomlTable> tables(std::string_view key, const std::string& what) const;
  [[nodiscard]] std::optional<TomlTable> table(std::string_view key) const;
  // A string, a whole number, a truth value, or a list of them. Each comes as its text.
  [[nodiscard]] std::vector<Text> alternatives(std::string_view key) const;
  // The values of an inline table, as alternatives(). The names of nested ones are joined by dots.
  [[nodiscard]] std::vector<std::pair<Text, std::vector<Text>>> entries(std::string_view key) const;
  [[nodiscard]] std::vector<Condition> conditions(std::string_view key) const;

  [[nodiscard]] bool flag(std::string_view key, bool fallback) const;
  [[nodiscard]] uint64_t count(std::string_view key, uint64_t least, uint64_t most, uint64_t fallback) const;
  // The position of the value among `words`; 0 when the key is absent.
  [[nodiscard]] size_t choice(std::string_view key, const std::vector<std::string>& words) const;
  // "s", "ms", "us" or "ns".
  [[nodiscard]] Duration time_unit(std::string_view key, Duration fallback) const;
  [[nodiscard]] std::optional<Duration> optional_duration(std::string_view key) const;
  [[nodiscard]] Duration duration(std::string_view key) const;
  [[nodiscard]] std::optional<Instant> instant(std::string_view key, Duration unit) const;

 private:
  [[nodiscard]] Source source_of(const toml::node& node) const { return {*path_, node.source().begin.line}; }
  [[nodiscard]] Text text_of(const toml::node& node, std::string_view key, std::string_view expected) const;
  [[nodiscard]] const toml::array& list(std::string_view key, std::string_view expected) const;
  [[nodiscard]] std::string literal(const toml::node& node) const;

  const toml::table* table_;
  std::string what_;
  const std::string* path_;
  std::string_view document_;
};

// For hosts, actions, properties and locations. Throws InputError.
std::string checked_name(const Text& name, std::string_view what);

}  // namespace skewmon::internal
