#include "spans/json_pieces.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "spans/export_limits.h"

namespace skewmon::internal {
namespace {

constexpr std::string_view kJsonSpace = " \t\n\r";

// The members of an envelope that hold pieces, or a further envelope.
bool holds_pieces(std::string_view quoted_name) {
  constexpr std::array<std::string_view, 10> kNames{
      "data",          "batches", "resourceSpans", "resource_spans", "resourceLogs",
      "resource_logs", "result",  "trace",         "traces",         "resourceMetrics"};
  return std::find(kNames.begin(), kNames.end(), quoted_name.substr(1, quoted_name.size() - 2)) !=
         kNames.end();
}

}  // namespace

void JsonPieces::refuse(std::string_view expected) {
  piece_line_ = line_;
  const std::string_view rest = input_.peek(1);
  if (rest.empty()) throw InputError("the JSON ends too soon; the file may have been cut short");
  throw InputError(fmt::format("not valid JSON: expected {} at {}", expected, quote(rest.substr(0, 20))));
}

void JsonPieces::take(size_t count) {
  const std::string_view text = input_.peek(1).substr(0, count);
  line_ += static_cast<size_t>(std::count(text.begin(), text.end(), '\n'));
  piece_ += text;
  input_.skip(text.size());
}

char JsonPieces::peek_past_space() {
  for (std::string_view rest = input_.peek(1); !rest.empty(); rest = input_.peek(1)) {
    const size_t spaces = rest.find_first_not_of(kJsonSpace);
    const size_t kept = piece_.size();
    take(spaces);
    piece_.resize(kept);
    if (spaces != std::string_view::npos) return rest[spaces] == 0 ? '?' : rest[spaces];
  }
  return 0;
}

char JsonPieces::expect(std::string_view allowed) {
  const char next = peek_past_space();
  if (next == 0 || allowed.find(next) == std::string_view::npos) refuse(fmt::format("one of {}", allowed));
  take(1);
  return next;
}

void JsonPieces::append_scalar() {
  for (std::string_view rest = input_.peek(1); !rest.empty(); rest = input_.peek(1)) {
    const size_t end = rest.find_first_of(",]} \t\n\r");
    take(end);
    if (end != std::string_view::npos) return;
  }
}

// It only finds where the value ends. The parser checks the rest.
void JsonPieces::append_value() {
  if (const char first = peek_past_space(); first != '"' && first != '{' && first != '[')
    return append_scalar();
  size_t depth = 0;
  bool in_string = false;
  bool is_escaped = false;
  for (std::string_view rest = input_.peek(1); !rest.empty(); rest = input_.peek(1)) {
    for (size_t at = 0; at < rest.size(); ++at) {
      const char c = rest[at];
      if (in_string) {
        in_string = is_escaped || c != '"';
        is_escaped = !is_escaped && c == '\\';
      } else {
        in_string = c == '"';
        depth += c == '{' || c == '[' ? 1 : 0;
        depth -= c == '}' || c == ']' ? 1 : 0;
      }
      if (depth == 0 && !in_string) return take(at + 1);
    }
    take(rest.size());
  }
  refuse("more");
}

bool JsonPieces::scan_members() {
  for (;; needs_comma_ = true) {
    if (peek_past_space() == '}') {
      take(1);
      open_.pop_back();
      needs_comma_ = true;
      return std::exchange(is_piece_, false);
    }
    if (needs_comma_) expect(",");
    if (peek_past_space() != '"') refuse("a name in quotes");
    const size_t name_at = piece_.size();
    append_value();
    const bool may_hold_pieces = holds_pieces(std::string_view(piece_).substr(name_at));
    expect(":");
    if (const char next = peek_past_space(); may_hold_pieces && (next == '[' || next == '{')) {
      is_piece_ = false;
      open_ += expect("[{");
      needs_comma_ = false;
      return false;
    }
    append_value();
  }
}

std::optional<std::string_view> JsonPieces::next() {
  for (;;) {
    if (open_.size() > kDeepestNesting) refuse("less nesting");
    if (open_.ends_with('{')) {
      if (scan_members()) return piece_;
      continue;
    }
    const char next = peek_past_space();
    if (next == 0 && open_.empty()) return std::nullopt;
    if (next == ']' && !open_.empty()) {
      take(1);
      open_.pop_back();
      needs_comma_ = true;
      continue;
    }
    if (needs_comma_ && !open_.empty()) expect(",");
    piece_.clear();
    const bool is_item = peek_past_space() == '{' && !open_.empty();
    piece_line_ = line_;
    needs_comma_ = is_item;
    if (is_item && open_.find('{') != std::string::npos) {
      append_value();
      return piece_;
    }
    // An outermost object, or one in an outermost list, may be an envelope or a piece.
    open_ += expect("[{");
    needs_comma_ = false;
    is_piece_ = open_.ends_with('{');
  }
}

}  // namespace skewmon::internal
