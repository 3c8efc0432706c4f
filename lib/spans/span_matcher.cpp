#include "spans/span_matcher.h"

#include <xxhash.h>

#include <algorithm>

#include "base/limits.h"
#include "base/text.h"
#include "spans/export_time.h"

namespace skewmon::internal {
namespace {

// Kept in Record::line until the events are in order.
enum PlaceInSpan : size_t { kAtStart, kWithin, kAtEnd };

template <typename Value, typename Wanted>
bool is_among(const Value& value, const std::vector<Wanted>& wanted) {
  return wanted.empty() || std::find(wanted.begin(), wanted.end(), value) != wanted.end();
}

const otlp::Value* attribute_of(const otlp::Span& span, const otlp::Attributes& resource,
                                std::string_view name) {
  const otlp::Value* own = find_attribute(span.attributes(), name);
  return own != nullptr ? own : find_attribute(resource.attributes(), name);
}

uint64_t hash_on(uint64_t seed, std::string_view bytes) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

// Ids alone will not do: Zipkin's two halves share one, and some systems reuse them. A copy in another format
// has its start in microseconds. It is journalled, so it must never change.
Strand strand_of(const otlp::Span& span, uint64_t emitter_hash) {
  uint64_t hash = emitter_hash ^ (span.start_ns() / 1000 * 8 + static_cast<uint64_t>(kind_of(span)));
  for (const std::string_view part : {unpadded_trace_id(span), {span.span_id()}, {span.name()}})
    hash = hash_on(hash, part);
  return hash == kNoStrand ? 1 : hash;
}

// Protobuf cannot tell a time that is not set from zero, and JSON made from it may spell that zero out.
bool has_start(const otlp::Span& span) {
  return span.has_start_ns() &&
         (span.start_ns() != 0 || span.end_ns() < static_cast<uint64_t>(kLongestDuration.ns));
}
bool has_end(const otlp::Span& span) {
  return span.has_end_ns() && (span.end_ns() != 0 || span.start_ns() == 0);
}

}  // namespace

std::string_view describe(SpanFlaw flaw) {
  constexpr std::array<std::string_view, kSpanFlaws> kWords{
      "with no time", "with no end or duration", "that ends before it starts",
      "with a time after the year 2100", "whose key is too long, or not UTF-8"};
  return kWords[static_cast<size_t>(flaw)];
}

bool SpanMatcher::meets(const Condition& condition, const otlp::Value* value) {
  if (value == nullptr) return false;
  if (const std::optional<std::string_view> text = text_of(*value, scratch_)) return condition.admits(*text);
  const auto& items = value->list().values();
  return std::any_of(items.begin(), items.end(),
                     [&](const otlp::Value& item) { return meets(condition, &item); });
}

bool SpanMatcher::matches(const SpanRule& rule, const otlp::Span& span, const otlp::Attributes& resource) {
  return is_among(kind_of(span), rule.kinds) && is_among(span.name(), rule.names) &&
         is_among(span.status().code(), rule.statuses) &&
         std::all_of(rule.where.begin(), rule.where.end(), [&](const Condition& condition) {
           return meets(condition, attribute_of(span, resource, condition.field));
         });
}

void SpanMatcher::read_key(const SpanRule& rule, const otlp::Span& span, const otlp::Attributes& resource,
                           std::string& key) {
  if (rule.key == SpanRule::Key::kAttribute) {
    const otlp::Value* value = attribute_of(span, resource, rule.key_attribute);
    key = value == nullptr ? "" : text_of(*value, scratch_).value_or("");
    return;
  }
  const std::array ids{&span.trace_id(), &span.span_id(), &span.parent_id()};
  const std::string_view id = *ids[static_cast<size_t>(rule.key)];
  write_hex(is_valid_id(id) ? id : "", key);
}

void SpanMatcher::add_events(const SpanRule& rule, const otlp::Span& span, Record event, Counts& counts) {
  const bool has_bad_key =
      event.key.size() > kLongestKey || (rule.key == SpanRule::Key::kAttribute && !is_utf8(event.key));
  const auto add = [&](ActionId action, bool has_time, uint64_t ns, PlaceInSpan place) {
    const auto lose = [&](SpanFlaw flaw) { lost_.push_back({action, event.key, flaw}); };
    if (has_bad_key) return lose(SpanFlaw::kBadKey);
    if (!has_time) return lose(place == kAtEnd && has_start(span) ? SpanFlaw::kNoEnd : SpanFlaw::kNoStart);
    const std::optional<Instant> stamp = export_time(ns);
    if (!stamp) return lose(SpanFlaw::kOutOfRange);
    if (place == kAtEnd && ns < span.start_ns()) return lose(SpanFlaw::kBackwards);
    event.action = action;
    event.stamp = *stamp;
    event.line = place;
    events_.push_back(event);
  };
  if (rule.start) add(*rule.start, has_start(span), span.start_ns(), kAtStart);
  for (const otlp::Span::Event& inner : span.events()) {
    const bool has_time =
        inner.has_time_ns() &&
        (inner.time_ns() != 0 || span.start_ns() < static_cast<uint64_t>(kLongestDuration.ns));
    for (const auto& [name, action] : rule.events) {
      if (name != inner.name()) continue;
      add(action, has_time, inner.time_ns(), kWithin);
      ++counts.span_events;
    }
  }
  if (rule.end) add(*rule.end, has_end(span), span.end_ns(), kAtEnd);
}

void SpanMatcher::order_events() {
  const auto precedes = [](const Record& a, const Record& b) {
    return std::tie(a.stamp, a.line) < std::tie(b.stamp, b.line);
  };
  if (!std::is_sorted(events_.begin(), events_.end(), precedes))
    std::stable_sort(events_.begin(), events_.end(), precedes);
}

void SpanMatcher::match(const otlp::ResourceSpans& resource, IsNew is_new, Take take) {
  const std::vector<SpanRule>& rules = config_.spans;
  const Emitter emitter = Emitter::of(resource.resource());
  const uint64_t emitter_hash = hash_on(hash_on(0, emitter.service), emitter.instance);
  candidates_.clear();
  for (size_t rule = 0; rule < rules.size(); ++rule) {
    if (is_among(emitter.service, rules[rule].services)) candidates_.push_back(rule);
  }
  for (const otlp::ResourceSpans::Scope& scope : resource.scopes()) {
    for (const otlp::Span& span : scope.spans()) {
      matching_.clear();
      std::copy_if(candidates_.begin(), candidates_.end(), std::back_inserter(matching_),
                   [&](size_t rule) { return matches(rules[rule], span, resource.resource()); });
      unmatched_ += matching_.empty() ? 1 : 0;
      if (matching_.empty()) continue;
      MatchedSpan matched{span, emitter, strand_of(span, emitter_hash), {}, {}};
      if (!is_new(matched.strand, span)) continue;
      // The two ends of a span share a clock, even if nothing names it.
      if (emitter.instance.empty()) {
        write_hex({reinterpret_cast<const char*>(&matched.strand), sizeof(Strand)}, own_clock_);
        own_clock_.insert(0, "span ");
      }
      events_.clear();
      lost_.clear();
      for (const size_t index : matching_) {
        const SpanRule& rule = rules[index];
        read_key(rule, span, resource.resource(), keys_[index]);
        Record event{.host = rule.host, .key = keys_[index], .details = {.strand = matched.strand}};
        if ((*config_.hosts)[rule.host].clock.pool)
          event.details.instance = emitter.instance.empty() ? own_clock_ : emitter.instance;
        ++counts_[index].matched;
        counts_[index].keyless += event.key.empty() ? 1 : 0;
        const size_t lost_before = lost_.size();
        add_events(rule, span, event, counts_[index]);
        if (lost_.size() > lost_before) ++counts_[index].flawed[static_cast<size_t>(lost_[lost_before].flaw)];
      }
      order_events();
      matched.events = events_;
      matched.lost = lost_;
      take(matched);
    }
  }
}

}  // namespace skewmon::internal
