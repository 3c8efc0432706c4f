#include "trace/log_parser.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/hash.h"
#include "base/limits.h"
#include "base/text.h"
#include "input/colour_codes.h"
#include "input/field_reader.h"
#include "trace/container_lines.h"
#include "trace/csv_fields.h"
#include "trace/rule_reader.h"

namespace skewmon::internal {
namespace {

class RuleParser final : public LogParser {
 public:
  RuleParser(const Config& config, const LogOptions& options, RuleCounts& counts)
      : log_{*config.hosts, counts, options.path, {config, options.path, counts.full_names}},
        tally_(counts.logs[options.path]) {
    for (HostId host = 0; host < log_.hosts.size(); ++host) has_pool_ |= log_.hosts[host].clock.pool;
    counts.matched.resize(config.rules.size());
    for (const LogRule& rule : config.rules) rules_.emplace_back(rule, options.time_zone, log_);
    for (const NamedFields::Field& field : log_.fields.all()) unseen_fields_.push_back(&field);
  }

  bool parse(std::string_view line, TraceLine& out) override {
    begin_message();
    ContainerMessage contained;
    const ContainerLines::Found wrapped =
        csv_.is_mid_row() ? ContainerLines::Found::kNoWrapper : containers_.read(line, contained);
    if (wrapped == ContainerLines::Found::kPart) return false;
    if (wrapped == ContainerLines::Found::kMessage) return parse_contained(contained, out);
    const CsvFields::Found row = has_fields() ? csv_.read(line) : CsvFields::Found::kNoCsv;
    if (row == CsvFields::Found::kNoRow) return false;
    set_text(line);
    if (row == CsvFields::Found::kNoCsv) read_fields();
    return apply_rules(out);
  }

  bool parse_message(std::string_view message, const Wrapper& wrapper, TraceLine& out) override {
    begin_message();
    while (message.ends_with('\n') || message.ends_with('\r')) message.remove_suffix(1);
    set_text(message);
    message_.time = wrapper.time;
    carrier_names_instance_ = wrapper.names_instance;
    read_fields();
    if (has_fields()) {
      for (const auto& [name, value] : wrapper.fields) field_reader_.read_field(name, value);
    }
    return apply_rules(out);
  }

  bool parse_more(TraceLine& out) override {
    if (given_ >= lines_.size()) return false;
    out = lines_[given_++];
    return true;
  }

  bool parse_unfinished(TraceLine& out) override {
    for (ContainerMessage contained; containers_.take_unfinished(contained);) {
      begin_message();
      note("it ends in the middle of a message, which was read as far as it goes", contained.text);
      if (parse_contained(contained, out)) return true;
    }
    return false;
  }

  void finish() override { csv_.finish(); }

  void recall_first_line(std::string_view line) override {
    if (has_fields()) csv_.read_header(line);
  }

  [[nodiscard]] bool is_mid_message() const override {
    return containers_.is_mid_message() || csv_.is_mid_row();
  }

 private:
  [[nodiscard]] bool has_fields() const { return !log_.fields.all().empty(); }

  void begin_message() {
    lines_.clear();
    given_ = 0;
    log_.fields.clear();
    log_.misplaced = nullptr;
    message_.forms.clear();
    message_.time.reset();
    carrier_names_instance_ = false;
  }

  void set_text(std::string_view text) { message_.text = add_forms(text, plain_[0]); }

  // A pattern may spell out the colour codes.
  std::string_view add_forms(std::string_view text, std::string& storage) {
    const std::string_view plain = without_colours(text, storage);
    message_.forms.push_back(plain);
    if (plain.size() != text.size()) message_.forms.push_back(text);
    return plain;
  }

  void read_fields() {
    if (!has_fields()) return;
    const std::string_view flaw = field_reader_.read(message_.text);
    if (!flaw.empty()) note(std::string(flaw), message_.text);
    log_.counts.broken_json += flaw == kBrokenJson ? 1 : 0;
    log_.fields.make_final();
  }

  // A pattern for the message could match Docker's line too, and take its punctuation for a key. CRI's line
  // ends with the message, so there the pattern is given the wrapper's time first.
  bool parse_contained(const ContainerMessage& contained, TraceLine& out) {
    if (contained.was_cut)
      note(fmt::format("only the first {} bytes of a message are read", kLongestLine), contained.text);
    if (contained.is_docker) set_text(contained.text);
    add_forms(contained.wrapped, plain_[1]);
    if (!contained.is_docker) set_text(contained.text);
    if (!contained.first_part.empty()) message_.forms.push_back(contained.first_part);
    message_.time = contained.time;
    read_fields();
    if (has_fields()) {
      field_reader_.read_field("stream", contained.stream);
      if (contained.is_docker) {
        field_reader_.read_field("log", contained.text);
        log_.fields.make_final();
        field_reader_.read(contained.wrapped);
      }
    }
    const bool is_matched = apply_rules(out);
    if (is_matched && !out.action.empty()) containers_.confirm_whole();
    return is_matched;
  }

  // The first rule that matches takes the message, but one that dates only the far end of a duration hands
  // it on. Ends come last, so that they follow their starts at a duration of zero.
  bool apply_rules(TraceLine& out) {
    lines_.clear();
    ptrdiff_t ends = 0;
    for (size_t index = 0; index < rules_.size(); ++index) {
      const LogRule& rule = rules_[index].rule();
      if (!read_by(rules_[index])) continue;
      ++log_.counts.matched[index];
      log_.counts.last_stamp = reading_.stamp;
      const bool hands_on = rule.has(Role::kDuration) && !reading_.end;
      ends += hands_on && rule.spec().is_stamped_at_start ? 1 : 0;
      lines_.insert(hands_on && rule.spec().is_stamped_at_start ? lines_.end() : lines_.end() - ends,
                    reading_.line);
      if (reading_.end) lines_.insert(lines_.end() - ends, *reading_.end);
      if (!hands_on) break;
    }
    if (lines_.size() > 1 && has_pool_ && !carrier_names_instance_) share_one_clock();
    count_line();
    return parse_more(out);
  }

  // Where events have their own time, the wrapper's is a little later, and would run ahead of them.
  bool read_by(RuleReader& reader) {
    if (reader.rule().only_tells_time()) {
      if (!message_.time || !events_have_own_time_) return reader.read(message_, reading_);
      return reader.read({message_.text, {message_.text}, std::nullopt}, reading_);
    }
    if (!reader.read(message_, reading_)) return false;
    events_have_own_time_ = reading_.has_own_time;
    return true;
  }

  // In a pool, an event with no instance is a clock of its own, but one clock has stamped all of a line.
  void share_one_clock() {
    const auto has_instance = [](const TraceLine& line) {
      return line.details != nullptr && !line.details->instance.text.empty();
    };
    if (std::any_of(lines_.begin(), lines_.end(), has_instance)) return;
    own_clock_ = fmt::format("line {:016x}", stable_hash(message_.text) ^ stable_hash(log_.path) ^
                                                 static_cast<uint64_t>(lines_[0].stamp->ns));
    own_details_.resize(lines_.size());
    for (size_t index = 0; index < lines_.size(); ++index) {
      own_details_[index] = {{own_clock_},
                             lines_[index].details == nullptr ? DetailText{} : lines_[index].details->skew};
      lines_[index].details = &own_details_[index];
    }
  }

  void count_line() {
    std::erase_if(unseen_fields_, [&](const NamedFields::Field* field) {
      if (field->is_given) log_.counts.fields_seen.insert(field->name);
      return field->is_given;
    });
    if (lines_.empty() && trimmed(message_.text).empty()) return;
    const bool has_event =
        !lines_.empty() && !(lines_.front().action.empty() && lines_.back().action.empty());
    ++tally_.lines;
    tally_.has_event |= has_event;
    log_.counts.unmatched += lines_.empty() ? 1 : 0;
    if (has_event || log_.misplaced == nullptr) return;
    note(fmt::format("rule {} is of host {}, so it was not applied to this file of host {}",
                     quote(log_.misplaced->spec().name), quote(log_.misplaced->spec().host),
                     quote(log_.hosts[log_.machines.tied()->host].name)),
         message_.text);
  }

  void note(const std::string& what, std::string_view example) {
    log_.counts.note(Source{log_.path}.locate(what), example);
  }

  LogContext log_;
  RuleCounts::Log& tally_;
  std::vector<RuleReader> rules_;
  ContainerLines containers_;
  CsvFields csv_{log_.fields};
  FieldReader field_reader_{log_.fields};
  std::vector<const NamedFields::Field*> unseen_fields_;
  bool has_pool_ = false;
  bool events_have_own_time_ = false;

  LogMessage message_;
  std::array<std::string, 2> plain_;
  RuleReader::Reading reading_;
  std::vector<TraceLine> lines_;  // of the message
  size_t given_ = 0;
  bool carrier_names_instance_ = false;
  std::string own_clock_;
  std::vector<DetailTexts> own_details_;
};

}  // namespace

std::unique_ptr<LogParser> log_parser(const Config& config, const LogOptions& options, RuleCounts& counts) {
  return std::make_unique<RuleParser>(config, options, counts);
}

}  // namespace skewmon::internal
