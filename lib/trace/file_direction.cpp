#include "trace/file_direction.h"

#include <algorithm>

#include "trace/host_sorter.h"

namespace skewmon::internal {
namespace {

constexpr size_t kFewSteps = 3;
constexpr size_t kMostSteps = 64;

bool opens(const Automaton& automaton, ActionId action) {
  return std::any_of(automaton.edges.begin(), automaton.edges.end(), [&](const Edge& edge) {
    return edge.from == automaton.initial && edge.to != edge.from && edge.to != kViolated &&
           std::binary_search(edge.on.actions.begin(), edge.on.actions.end(), action);
  });
}

}  // namespace

DirectionFinder::DirectionFinder(const Config& config, Duration sort_within)
    : config_(config), sort_within_(sort_within), parts_(config.hosts->action_count()) {
  std::vector<ActionId> with_both_parts;
  for (const PropertyPtr& property : config.properties) {
    for (const LetterInfo& letter : property->letters()) {
      if (!letter.clock.tie.ordered) continue;
      const Part part = opens(property->automaton(), letter.action) ? Part::kOpens : Part::kFollows;
      const Part before = std::exchange(parts_[letter.action], part);
      if (before != Part::kNone && before != part) with_both_parts.push_back(letter.action);
    }
  }
  for (const ActionId action : with_both_parts) parts_[action] = Part::kNone;
}

void DirectionFinder::note(const Record& record, const StampContext& context) {
  const Instant before = std::exchange(last_, record.stamp).value_or(record.stamp);
  ever_rises_ |= record.stamp > before;
  ever_falls_ |= record.stamp < before;
  const auto [known, is_new] = hosts_.try_emplace(record.host, Seen{record.stamp, record.stamp, {}});
  if (!is_new) note_step(record.host, known->second, record.stamp, context);
  if (record.action != Record::kHeartbeat) note_part(record, known->second);
}

void DirectionFinder::note_step(HostId host, Seen& seen, Instant stamp, const StampContext& context) {
  const Instant before = std::exchange(seen.last, stamp);
  if (stamp != before) seen.first_of_key.clear();
  const auto has_both = [&](const RepeatedHour& hour) { return hour.holds(before) && hour.holds(stamp); };
  if (std::any_of(context.repeated_hours.begin(), context.repeated_hours.end(), has_both)) return;
  const bool is_every_host = host == Record::kEveryHost;
  ups_ += stamp > before ? 1 : 0;
  downs_ += stamp < before ? 1 : 0;
  has_ties_ |= stamp == before && !is_every_host && (*config_.hosts)[host].clock.tie.ordered;
  seen.highest = std::max(seen.highest, stamp);
  const Duration fall = seen.highest - stamp;
  deepest_fall_ = std::max(deepest_fall_, fall);
  is_past_sorting_ |= fall > (is_every_host ? sort_within_ : allowed_disorder(config_, host, sort_within_));
}

void DirectionFinder::note_part(const Record& record, Seen& seen) {
  // A file of one stamp is read to its end, and this many pairs tell as much as all.
  constexpr size_t kMostKeys = 4096;
  const Part part = parts_[record.action];
  if (part == Part::kNone || seen.first_of_key.size() >= kMostKeys) return;
  Part& first = seen.first_of_key.try_emplace(std::string(record.key), part).first->second;
  if (first == part || first == Part::kNone) return;
  ++(std::exchange(first, Part::kNone) == Part::kOpens ? upright_ties_ : inverted_ties_);
}

bool DirectionFinder::clearly_descends() const { return downs_ >= kFewSteps && downs_ > 4 * ups_; }

bool DirectionFinder::has_seen_enough() const {
  if (clearly_descends() && !is_past_sorting_) return false;
  return ups_ + downs_ >= kMostSteps || (downs_ == 0 && ups_ >= kFewSteps);
}

FileDirection DirectionFinder::direction() const {
  using Kind = FileDirection::Kind;
  if (clearly_descends() || (downs_ > 0 && ups_ == 0)) return of_descending();
  if (ups_ > 0) return {Kind::kForwards};
  FileDirection open{Kind::kOpen, inverted_ties_ > upright_ties_};
  if (!open.leans_backwards || !ever_falls_ || ever_rises_) return open;
  if (inverted_ties_ > 1 && upright_ties_ == 0) return {Kind::kBackwards};
  open.warning =
      "it was read from the top, but may run newest first, as its stamps fall from host to host; if so, "
      "reverse "
      "its lines";
  return open;
}

// Blocks that were joined in falling order, and lines a little out of order, look much like a reversed file.
// Only equal stamps are read differently, so they decide.
FileDirection DirectionFinder::of_descending() const {
  using Kind = FileDirection::Kind;
  FileDirection open{Kind::kOpen, inverted_ties_ > upright_ties_};
  if (is_past_sorting_) {
    if (!clearly_descends() && (deepest_fall_ <= kSecond || (downs_ == 1 && !has_ties_))) return open;
    if (upright_ties_ <= 4 * inverted_ties_) return {Kind::kBackwards};
    open.refusal =
        "its stamps fall, but lines with equal stamps seem to run oldest first; if it was joined from "
        "blocks, "
        "give a --sort-within that covers it all, and if it runs newest first, reverse its lines";
  } else if (clearly_descends() && (!has_ties_ || open.leans_backwards)) {
    return {Kind::kBackwards};
  } else if (open.leans_backwards) {
    open.refusal =
        "the file seems to be reversed, newest first, but is too short to tell that from lines out of order, "
        "and its equal stamps depend on which it is; leave out --sort-within to have it read backwards, or "
        "put "
        "its lines in order";
  } else if (has_ties_ && (clearly_descends() || upright_ties_ == 0)) {
    open.warning =
        "its stamps fall, and it was sorted with equal stamps left in the order of their lines; if it runs "
        "newest first, leave out --sort-within, or reverse its lines";
  }
  return open;
}

}  // namespace skewmon::internal
