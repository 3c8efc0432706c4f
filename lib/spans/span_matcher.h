// Turns spans into events, by the [[span]] rules, and counts what each rule did.
#pragma once

#include <absl/functional/function_ref.h>

#include <array>
#include <span>

#include "config/config.h"
#include "spans/attributes.h"
#include "trace/record_source.h"

namespace skewmon::internal {

// Why a span that a rule matches gives fewer events than the rule asks for.
enum class SpanFlaw : uint8_t { kNoStart, kNoEnd, kBackwards, kOutOfRange, kBadKey };
inline constexpr size_t kSpanFlaws = 5;
// Words that follow "a span".
std::string_view describe(SpanFlaw flaw);

struct LostEvent {
  ActionId action = 0;
  std::string_view key;
  SpanFlaw flaw = SpanFlaw::kNoStart;
};

struct MatchedSpan {
  const otlp::Span& span;
  const Emitter& emitter;
  Strand strand;                   // the same for a repeat of the span
  std::span<const Record> events;  // by stamp, its start first and its end last
  std::span<const LostEvent> lost;
};

class SpanMatcher {
 public:
  struct Counts {
    uint64_t matched = 0;
    uint64_t keyless = 0;
    uint64_t span_events = 0;
    std::array<uint64_t, kSpanFlaws> flawed{};
  };
  // Returns false for a span that was seen before, which is then not counted.
  using IsNew = absl::FunctionRef<bool(Strand, const otlp::Span&)>;
  using Take = absl::FunctionRef<void(const MatchedSpan&)>;

  // `config` must outlive this.
  explicit SpanMatcher(const Config& config)
      : config_(config), counts_(config.spans.size()), keys_(config.spans.size()) {}

  // Calls `take` for each new span that some rule matches.
  void match(const otlp::ResourceSpans& resource, IsNew is_new, Take take);

  [[nodiscard]] const std::vector<Counts>& counts() const { return counts_; }  // by rule
  [[nodiscard]] uint64_t unmatched() const { return unmatched_; }

 private:
  [[nodiscard]] bool matches(const SpanRule& rule, const otlp::Span& span, const otlp::Attributes& resource);
  [[nodiscard]] bool meets(const Condition& condition, const otlp::Value* value);
  void read_key(const SpanRule& rule, const otlp::Span& span, const otlp::Attributes& resource,
                std::string& key);
  void add_events(const SpanRule& rule, const otlp::Span& span, Record event, Counts& counts);
  void order_events();

  const Config& config_;
  std::vector<Counts> counts_;
  uint64_t unmatched_ = 0;

  // Of the span in hand.
  std::vector<size_t> candidates_;  // the rules for its service
  std::vector<size_t> matching_;
  std::vector<std::string> keys_;  // by rule
  std::vector<Record> events_;
  std::vector<LostEvent> lost_;
  std::string own_clock_;
  std::string scratch_;
};

}  // namespace skewmon::internal
