#include "node/judge/ledger.h"

namespace skewmon::internal {

void add_published(std::string_view key, v1::Verdict::Kind kind, int64_t at_ns, v1::StoredPublished& out) {
  out.add_keys(key.data(), key.size());
  out.add_kinds(kind);
  out.add_at_ns(at_ns);
}

Ledger::Ledger(Journal& journal, const std::string& property)
    : journal_(journal), name_("published/" + property) {
  journal.read_rows(name_, 0, [&](uint64_t row, std::string_view bytes) {
    const auto published = parse_stored<v1::StoredPublished>(journal, bytes);
    if (published.kinds_size() != published.keys_size() || published.at_ns_size() != published.keys_size())
      journal.damaged("a list of published verdicts is malformed");
    for (int index = 0; index < published.keys_size(); ++index)
      ++awaited_[{published.keys(index), static_cast<VerdictKind>(published.kinds(index)),
                  published.at_ns(index)}];
    if (published.unlisted() > 0) {
      unlisted_ = published.unlisted();
      unlisted_through_ = {published.unlisted_through_ns()};
    }
    contradictions_ = std::max(contradictions_, published.contradictions());
    last_row_ = row;
    return true;
  });
}

bool Ledger::enter(const Verdict& verdict) {
  if (!awaited_.empty()) {
    if (const auto known = awaited_.find({verdict.key, verdict.kind, verdict.at.ns});
        known != awaited_.end()) {
      if (--known->second == 0) awaited_.erase(known);
      return false;
    }
  }
  if (unlisted_ > 0 && verdict.at <= unlisted_through_) {
    --unlisted_;
    return false;
  }
  add_published(verdict.key, static_cast<v1::Verdict::Kind>(verdict.kind), verdict.at.ns, entered_);
  return true;
}

bool Ledger::enter(const Contradiction& contradiction) {
  if (contradiction.number <= contradictions_) return false;
  entered_.set_contradictions(contradictions_ = contradiction.number);
  return true;
}

void Ledger::store() {
  store(entered_);
  entered_.Clear();
}

void Ledger::store(const v1::StoredPublished& published) {
  if (!published.keys().empty() || published.unlisted() > 0 || published.contradictions() > 0)
    journal_.put_row(name_, ++last_row_, published.SerializeAsString());
}

void Ledger::restart(std::optional<Instant> reported) {
  if (last_row_ > 0) journal_.trim_rows(name_);
  last_row_ = 0;
  absl::erase_if(awaited_, [&](const auto& entry) { return Instant{std::get<2>(entry.first)} < reported; });
  if (unlisted_through_ <= reported) unlisted_ = 0;
  v1::StoredPublished rest;
  for (const auto& [identity, count] : awaited_) {
    const auto& [key, kind, at_ns] = identity;
    for (uint64_t copy = 0; copy < count; ++copy)
      add_published(key, static_cast<v1::Verdict::Kind>(kind), at_ns, rest);
  }
  rest.set_unlisted(unlisted_);
  rest.set_unlisted_through_ns(unlisted_through_.ns);
  rest.set_contradictions(contradictions_);
  store(rest);
}

void Ledger::erase() {
  contradictions_ = 0;
  restart(kLastInstant + kLongestDuration);
}

}  // namespace skewmon::internal
