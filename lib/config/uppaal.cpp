#include "config/uppaal.h"

#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <map>
#include <pugixml.hpp>
#include <set>

#include "base/text.h"
#include "input/line_reader.h"
#include "zone/zone.h"

namespace skewmon::internal {
namespace {

// Labels that have no bearing on which runs a model has.
bool is_remark(std::string_view kind) {
  return kind == "comments" || kind.starts_with("testcode") || kind == "exponentialrate";
}

std::string code_of(const pugi::xml_node& node) {
  static const RE2 kComment(R"((?s)/\*.*?\*/|//[^\n]*)");
  std::string code;
  for (const pugi::xml_node& piece : node.children()) code += piece.value();
  RE2::GlobalReplace(&code, kComment, " ");
  return std::string(trimmed(code));
}

std::vector<std::string> parts_of(const std::string& code, const char* separators) {
  std::vector<std::string> parts;
  for (const absl::string_view part :
       absl::StrSplit(code, absl::ByAnyChar(separators), absl::SkipWhitespace())) {
    parts.emplace_back(trimmed(as_std(part)));
  }
  return parts;
}

class TemplateReader {
 public:
  TemplateReader(std::string_view xml, const std::string& path, const Hosts& hosts, Duration unit)
      : xml_(xml), path_(path), hosts_(hosts), unit_(unit) {
    automaton_.acceptance = Acceptance::kRecur;
    automaton_.future = Future::kLive;
    automaton_.otherwise = Otherwise::kViolate;
  }

  Automaton read(std::string_view name) {
    pugi::xml_document document;
    const pugi::xml_parse_result parsed = document.load_buffer(
        xml_.data(), xml_.size(), pugi::parse_default | pugi::parse_ws_pcdata, pugi::encoding_utf8);
    if (!parsed) source_at(parsed.offset).fail(std::string("not valid XML: ") + parsed.description());
    const pugi::xml_node model = document.child("nta");
    if (model.empty()) Source{path_}.fail("not a UPPAAL model: it has no <nta> element");
    const pugi::xml_node chosen = find_template(model, name);
    declare(model.child("declaration"));
    declare(chosen.child("declaration"));
    if (!code_of(chosen.child("parameter")).empty()) refuse(chosen.child("parameter"), "template parameters");
    if (!chosen.child("branchpoint").empty()) refuse(chosen.child("branchpoint"), "branch points");
    for (const pugi::xml_node& location : chosen.children("location")) read_location(location);
    if (chosen.child("init").empty())
      source_of(chosen).fail("the template has no initial location; mark one");
    automaton_.initial = location_of(chosen.child("init"));
    for (const pugi::xml_node& transition : chosen.children("transition")) read_transition(transition);
    check_undeclared_clocks();
    require_determinism(name);
    return std::move(automaton_);
  }

 private:
  [[nodiscard]] Source source_at(ptrdiff_t offset) const {
    const std::string_view before = xml_.substr(0, static_cast<size_t>(std::max<ptrdiff_t>(offset, 0)));
    return {path_, static_cast<size_t>(std::count(before.begin(), before.end(), '\n')) + 1};
  }
  [[nodiscard]] Source source_of(const pugi::xml_node& node) const { return source_at(node.offset_debug()); }
  [[noreturn]] void refuse(const pugi::xml_node& node, const std::string& feature) const {
    source_of(node).fail(feature + " cannot be monitored; rewrite the template without them");
  }
  template <typename Read>
  auto at(const pugi::xml_node& node, Read read) const {
    try {
      return read();
    } catch (const InputError& error) {
      source_of(node).fail(error.what());
    }
  }

  [[nodiscard]] pugi::xml_node find_template(const pugi::xml_node& model, std::string_view name) const {
    std::vector<std::string> names;
    for (const pugi::xml_node& candidate : model.children("template")) {
      names.push_back(code_of(candidate.child("name")));
      if (names.back() == name) return candidate;
    }
    Source{path_}.fail("unknown template " + quote(name) + suggest(name, names));
  }

  // Notes clocks and constants. Whatever else is declared counts as a variable.
  void declare(const pugi::xml_node& declarations) {
    static const RE2 kInnermostBlock(R"(\{[^{}]*\})");
    static const RE2 kInnermostBrackets(R"(\[[^\[\]]*\])");
    static const RE2 kFunction(R"(\([^()]*\)\s*#)");
    static const RE2 kDeclarator(R"((?s)[^=]*?([A-Za-z_]\w*)[\s$]*(?::?=\s*(.*))?)");
    static const RE2 kNumber(R"(-?[\d.]+)");
    static const RE2 kClock(R"(^clock\b)");
    static const RE2 kConstant(R"(^const\b)");
    std::string code = code_of(declarations);
    // Bodies, lists and sizes declare nothing, and their commas and semicolons would mislead.
    while (RE2::GlobalReplace(&code, kInnermostBlock, "#") +
               RE2::GlobalReplace(&code, kInnermostBrackets, "$") >
           0) {
    }
    RE2::GlobalReplace(&code, kFunction, ";");
    for (const std::string& statement : parts_of(code, ";")) {
      for (const std::string& declarator : parts_of(statement, ",")) {
        std::string name;
        std::string value;
        if (!RE2::FullMatch(declarator, kDeclarator, &name, &value)) continue;
        constants_.erase(name);
        variables_.erase(name);
        if (RE2::PartialMatch(statement, kClock)) {
          if (!value.empty() && value != "0")
            source_of(declarations).fail("a clock's initial value cannot be monitored; clocks start at 0");
          declared_clocks_.insert(name);
        } else if (RE2::PartialMatch(statement, kConstant) && RE2::FullMatch(value, kNumber)) {
          constants_[name] = value;
        } else {
          variables_.insert(name);
        }
      }
    }
  }

  // MoniTAal's own models do not always declare their clocks. Where none is declared, any that is read
  // passes.
  void check_undeclared_clocks() const {
    ClockSet read = 0;
    for (const Deadline& deadline : automaton_.deadlines) read |= only(deadline.after.right);
    for (const Edge& edge : automaton_.edges) {
      for (const Constraint& bound : edge.when) read |= only(bound.left) | only(bound.right);
    }
    for (const auto& [name, source] : first_uses_) {
      if (declared_clocks_.empty() ? !contains(read, automaton_.clock_named(name))
                                   : !declared_clocks_.contains(name)) {
        source.fail("unknown clock " + quote(name) +
                    suggest(name, {declared_clocks_.begin(), declared_clocks_.end()}));
      }
    }
  }

  // The label's code with constants written out. Declares the clocks that it names.
  std::string resolved_code(const pugi::xml_node& label) {
    static const RE2 kPiece(R"(([A-Za-z_]\w*|\d[\w.]*|[^\w]+))");
    static const RE2 kName(R"([A-Za-z_]\w*)");
    static const std::set<std::string> kWords{"and", "or", "not", "true", "false", "imply"};
    const std::string code = code_of(label);
    re2::StringPiece rest(code);
    std::string resolved;
    for (std::string piece; RE2::Consume(&rest, kPiece, &piece); resolved += piece) {
      if (variables_.contains(piece))
        refuse(label, "integer variables and computed constants, such as " + quote(piece) + ",");
      if (const auto constant = constants_.find(piece); constant != constants_.end()) {
        piece = constant->second;
      } else if (RE2::FullMatch(piece, kName) && !kWords.contains(piece) &&
                 std::find(automaton_.clocks.begin(), automaton_.clocks.end(), piece) ==
                     automaton_.clocks.end()) {
        at(label, [&] { return automaton_.add_clock(piece); });
        first_uses_.emplace(piece, source_of(label));
      }
    }
    return resolved + std::string(rest);
  }

  Guard guard_of(const pugi::xml_node& label) {
    const std::string code = resolved_code(label);
    return at(label, [&] { return parse_guard(code, automaton_, unit_); });
  }

  ClockSet resets_of(const pugi::xml_node& label) {
    static const RE2 kReset(R"(([A-Za-z_]\w*)\s*:?=\s*0+(?:\.0*)?)");
    ClockSet resets = 0;
    for (const std::string& assignment : parts_of(resolved_code(label), ",;")) {
      std::string clock;
      if (!RE2::FullMatch(assignment, kReset, &clock)) {
        refuse(label, "assignments other than a clock's reset to 0, such as " + quote(assignment) + ",");
      }
      resets |= only(at(label, [&] { return automaton_.clock_named(clock); }));
    }
    return resets;
  }

  void read_location(const pugi::xml_node& node) {
    if (!node.child("urgent").empty() || !node.child("committed").empty())
      refuse(node, "urgent and committed locations");
    const std::string id = node.attribute("id").value();
    const std::string written = code_of(node.child("name"));
    std::string name = printable(written.empty() ? id : written);
    const auto is_taken = [&](const Location& other) { return other.name == name; };
    while (std::any_of(automaton_.locations.begin(), automaton_.locations.end(), is_taken)) name += "'";
    const LocationId location = at(node, [&] { return automaton_.location(name); });
    automaton_.locations[location].accepting = written.ends_with("_a");
    if (!locations_.emplace(id, location).second)
      source_of(node).fail("two locations have the id " + quote(id));
    for (const pugi::xml_node& label : node.children("label")) {
      const std::string_view kind = label.attribute("kind").value();
      if (is_remark(kind) || code_of(label).empty()) continue;
      if (kind != "invariant") refuse(label, "labels of the kind " + quote(kind));
      for (const Constraint& bound : guard_of(label)) {
        if (bound.right != 0) refuse(label, "invariants other than upper bounds on clocks");
        automaton_.deadlines.push_back({location, bound.negated(), kViolated, source_of(label)});
      }
    }
  }

  [[nodiscard]] LocationId location_of(const pugi::xml_node& reference) const {
    const auto found = locations_.find(reference.attribute("ref").value());
    if (found == locations_.end())
      source_of(reference).fail("no location has the id " + quote(reference.attribute("ref").value()));
    return found->second;
  }

  void read_transition(const pugi::xml_node& node) {
    static const RE2 kSynchronisation(R"(([^\s!?\[\]]+)\s*[!?]?)");
    Edge edge;
    edge.from = location_of(node.child("source"));
    edge.to = location_of(node.child("target"));
    edge.source = source_of(node);
    for (const pugi::xml_node& label : node.children("label")) {
      const std::string_view kind = label.attribute("kind").value();
      if (is_remark(kind) || code_of(label).empty()) continue;
      if (kind == "guard") {
        const Guard guard = guard_of(label);
        edge.when.insert(edge.when.end(), guard.begin(), guard.end());
      } else if (kind == "assignment") {
        edge.reset |= resets_of(label);
      } else if (kind == "synchronisation") {
        std::string action;
        if (!RE2::FullMatch(code_of(label), kSynchronisation, &action)) refuse(label, "arrays of channels");
        edge.on = at(label, [&] { return Label::resolve(action, hosts_); });
      } else {
        refuse(label, "labels of the kind " + quote(kind));
      }
    }
    // A loop that does nothing, as a stray click in the editor leaves, matters only where it could accept.
    if (edge.on.actions.empty() && edge.from == edge.to && edge.reset == 0 &&
        !automaton_.locations[edge.to].accepting)
      return;
    if (edge.on.actions.empty()) refuse(node, "transitions without a synchronisation");
    automaton_.edges.push_back(std::move(edge));
  }

  void require_determinism(std::string_view name) const {
    std::map<std::pair<LocationId, std::string>, std::vector<const Edge*>> alike;
    for (const Edge& edge : automaton_.edges) {
      std::vector<const Edge*>& others = alike[{edge.from, edge.on.text}];
      for (const Edge* other : others) {
        Zone both = Zone::everything(automaton_.zone_size());
        if ((other->to == edge.to && other->reset == edge.reset) || !both.constrain(edge.when) ||
            !both.constrain(other->when)) {
          continue;
        }
        edge.source.fail(fmt::format(
            "the template {} is non-deterministic, and cannot be monitored: the edges {} (line {}) and {} "
            "overlap; "
            "name the template of the property itself, as no negated one is needed",
            quote(name), quote(automaton_.text(*other)), other->source.line, quote(automaton_.text(edge))));
      }
      others.push_back(&edge);
    }
  }

  std::string_view xml_;
  const std::string& path_;
  const Hosts& hosts_;
  Duration unit_;
  Automaton automaton_;
  std::map<std::string, LocationId> locations_;
  std::map<std::string, std::string> constants_;
  std::set<std::string> variables_;
  std::set<std::string> declared_clocks_;
  std::map<std::string, Source> first_uses_;  // of clocks
};

}  // namespace

Automaton parse_uppaal(std::string_view xml, const std::string& path, std::string_view template_name,
                       const Hosts& hosts, Duration unit) {
  return TemplateReader(xml, path, hosts, unit).read(template_name);
}

Automaton load_uppaal(const std::string& path, std::string_view template_name, const Hosts& hosts,
                      Duration unit) {
  return parse_uppaal(read_text_file(path), path, template_name, hosts, unit);
}

}  // namespace skewmon::internal
