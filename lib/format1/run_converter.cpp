#include "format1/run_converter.h"

#include "base/bytes.h"
#include "stored/constraints.h"

namespace skewmon::internal::format1 {
namespace {

// A lane's number was its host's rank in the file or, from here up, stood for several hosts. The ranks are of
// no use, as they changed with the file; the lane's events say whose it is.
constexpr uint32_t kFirstSharedTrack = 1024;
constexpr size_t kEventsPerSnapshot = 64;
constexpr int64_t kNever = INT64_MAX;
constexpr int64_t kAlways = INT64_MIN;

enum RunFlag : uint8_t {
  kSomeHold = 1,
  kHasFailure = 2,
  kApproximate = 4,
  kPermanent = 8,
  kStartsIdle = 16,
  kHasDeferred = 32
};

class RunReader {
 public:
  RunReader(const Property& property, std::string_view bytes) : property_(property), in_(bytes) {}

  void read_run(stored::Run& out) {
    if (in_.flag()) return read_episode(out);
    read_estimate(*out.mutable_estimate());
    read_history(*out.mutable_history());
    if (has_causes()) read_pairing(*out.mutable_pairing());
    stored::Round& round = *out.mutable_round();
    round.set_verdict(static_cast<v1::Verdict::Kind>(in_.below(kVerdictKinds)));
    const uint64_t flags = in_.natural();
    round.set_some_hold((flags & kSomeHold) != 0);
    if ((flags & kHasFailure) != 0) read_failure(*round.mutable_failure());
    if ((flags & kApproximate) != 0) {
      out.mutable_imprecision()->set_location(true);
      for (ClockId clock = 1; clock < property_.date_clock(); ++clock)
        out.mutable_imprecision()->add_clocks(clock);
    }
    out.set_permanent((flags & kPermanent) != 0);
    round.set_starts_idle((flags & kStartsIdle) != 0);
    round.set_start(in_.near(2 * base_));
    if (const int64_t due = in_.near(2 * base_); due != kNever) round.set_due(due);
    round.set_since_ns(in_.near(base_));
    round.set_idle_rounds(in_.below(UINT8_MAX));
    round.set_follows_inconclusive(true);  // not stored; this way the run goes on as it would have
    for (size_t left = (flags & kHasDeferred) != 0 ? in_.count() : 0; left > 0; --left)
      read_event(*out.add_deferred());
  }

 private:
  [[nodiscard]] bool has_causes() const { return !property_.spec().causes.empty(); }
  [[nodiscard]] int64_t skew_of(Letter letter) const { return property_.letters()[letter].skew.ns; }
  Letter read_letter() { return in_.below(property_.letters().size()); }
  LocationId read_location() { return in_.below(property_.machine().location_count()); }

  void set_dates(Letter letter, int64_t earliest, int64_t latest, stored::Event& out) const {
    out.set_action(letter);
    out.set_stamp_ns(latest - skew_of(letter));
    out.set_before_ns(out.stamp_ns() - earliest);
    out.set_after_ns(skew_of(letter));
  }

  void read_episode(stored::Run& out) {
    int64_t latest = 0;
    for (size_t left = in_.count(); left > 0; --left) {
      const Letter letter = read_letter();
      latest += in_.integer();
      set_dates(letter, latest - 2 * skew_of(letter) + in_.integer(), latest, *out.add_episode());
    }
  }

  void read_event(stored::Event& out) {
    const Letter letter = read_letter();
    const int64_t latest = in_.near(base_);
    set_dates(letter, in_.near(latest - 2 * skew_of(letter)), latest, out);
    if (!has_causes()) return;
    out.set_serial(in_.natural());
    for (size_t left = in_.count(); left > 0; --left) out.add_causes(in_.natural());
  }

  void read_failure(stored::Failure& out) {
    const LocationId from = read_location();
    out.set_location(from);
    if (const uint32_t letter = in_.below(property_.letters().size() + 1); letter > 0) {
      const std::vector<Move>& moves = property_.machine().moves(from, letter - 1);
      out.set_action(letter - 1);
      return encode(moves[in_.below(moves.size())].guard, *out.mutable_guard());
    }
    const std::vector<Guard>& never = property_.verdict_sets(from).never;
    encode(never[in_.below(never.size())], *out.mutable_guard());
  }

  void read_entries(int64_t now, stored::Entries& out) {
    if (const int64_t inevitable = in_.near(now); inevitable != kNever) out.set_inevitable(inevitable);
    if (const int64_t never = in_.near(now); never != kNever) out.set_never(never);
    if (out.has_never()) read_failure(*out.mutable_failure());
  }

  void read_window(stored::Estimate& out) {
    if (const int64_t closes = in_.near(2 * base_); closes != kAlways) out.set_closes(closes);
    std::vector<uint32_t> first(in_.count());  // by lane, the count before its first slot
    for (uint32_t& count : first) {
      stored::Estimate::Lane& lane = *out.add_lanes();
      lane.set_shared(in_.natural() >= kFirstSharedTrack);
      count = static_cast<uint32_t>(in_.natural());
      for (size_t slots = in_.count(); slots > 0; --slots) read_slot(*lane.add_slots());
    }
    for (stored::Estimate::Lane& lane : *out.mutable_lanes()) {
      for (stored::Estimate::Slot& slot : *lane.mutable_slots()) {
        for (const stored::Estimate::Need& need : std::exchange(*slot.mutable_needs(), {})) {
          const auto open =
              static_cast<int32_t>(need.count() - first[checked_index(need.lane(), first.size())]);
          if (open > 0) (*slot.add_needs() = need).set_count(open);
        }
      }
    }
  }

  void read_slot(stored::Estimate::Slot& out) {
    read_event(*out.mutable_event());
    out.set_over_sooner_ns(static_cast<int64_t>(in_.natural()));
    for (size_t needs = in_.count(); needs > 0; --needs) {
      stored::Estimate::Need& need = *out.add_needs();
      need.set_lane(static_cast<uint32_t>(in_.natural()));
      need.set_count(static_cast<uint32_t>(in_.natural()));
    }
  }

  void read_approximation(size_t letters, stored::Estimate::Approximation& out) {
    for (; letters > 0; --letters) out.add_actions(read_letter());
    for (ClockId clock = 0; clock < property_.date_clock(); ++clock) {
      const Constraint oldest{clock, property_.date_clock(), Bound::from_raw(in_.near(0))};
      if (clock > 0) encode(oldest, *out.mutable_oldest());
    }
    for (LocationId at = 0; at < property_.machine().location_count(); ++at) {
      if (in_.flag()) out.add_reached(at);
    }
  }

  void read_estimate(stored::Estimate& out) {
    out.set_base_ns(base_ = in_.integer());
    out.set_now(in_.near(2 * base_));
    out.set_suspended(in_.flag());
    read_window(out);
    read_entries(out.now(), *out.mutable_certain());
    if (const size_t letters = in_.count()) read_approximation(letters, *out.mutable_approximation());
    for (size_t states = in_.count(); states > 0; --states) {
      stored::State& state = *out.add_states();
      for (int lane = 0; !out.has_approximation() && lane < out.lanes_size(); ++lane) {
        const auto open = static_cast<uint32_t>(out.lanes(lane).slots_size());
        state.add_taken(open - in_.below(open + 1));
      }
      state.set_location(read_location());
      for (ClockId left = 0; left <= property_.date_clock(); ++left) {
        for (ClockId right = 0; right <= property_.date_clock(); ++right)
          encode(Constraint{left, right, Bound::from_raw(in_.near(0))}, *state.mutable_zone());
      }
      read_entries(out.now(), *state.mutable_entries());
    }
  }

  void read_history(stored::History& out) {
    if (const int64_t fresh_at = in_.near(base_); fresh_at != kNever) out.set_fresh_at_ns(fresh_at);
    const std::string_view start = in_.text();
    const std::string_view halfway = in_.text();
    const size_t events = in_.count();
    for (size_t left = events; left > 0; --left) read_event(*out.add_events());
    if (!start.empty() && !out.has_fresh_at_ns())
      RunReader(property_, start).read_estimate(*out.mutable_start());
    if (!halfway.empty() && events > kEventsPerSnapshot)
      RunReader(property_, halfway).read_estimate(*out.mutable_halfway());
  }

  void read_reference(stored::Pairing::Reference& out) {
    out.set_serial(in_.natural());
    out.set_action(read_letter());
    out.set_latest_ns(in_.near(base_));
  }

  void read_pairing(stored::Pairing& out) {
    out.set_serials(in_.natural());
    for (size_t pair = 0; pair < property_.spec().causes.size(); ++pair) {
      stored::Pairing::Unpaired& causes = *out.add_causes();
      causes.set_over(in_.natural());
      for (size_t left = in_.count(); left > 0; --left) read_reference(*causes.add_open());
    }
    for (size_t left = in_.count(); left > 0; --left) read_event(*out.add_held());
    for (size_t left = in_.count(); left > 0; --left) {
      stored::Pairing::Unresolved& unresolved = *out.add_unresolved();
      read_reference(*unresolved.mutable_effect());
      unresolved.set_pair(in_.below(property_.spec().causes.size()));
    }
  }

  const Property& property_;
  ByteReader in_;
  int64_t base_ = 0;  // most dates count from it
};

}  // namespace

void convert_run(const Property& property, std::string_view bytes, stored::Run& out) {
  RunReader(property, bytes).read_run(out);
}

}  // namespace skewmon::internal::format1
