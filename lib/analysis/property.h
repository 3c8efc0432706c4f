#pragma once

#include <memory>
#include <string>
#include <vector>

#include "analysis/fates.h"

namespace skewmon::internal {

struct Cause {
  Label cause;
  Label effect;
};

struct PropertySpec {
  static constexpr uint64_t kDefaultMaxKeys = 10'000'000;
  static constexpr uint32_t kDefaultMaxStates = 100'000;

  std::string name;
  Source source;
  Automaton automaton;
  bool per_key = false;
  bool rearm = false;
  std::vector<Cause> causes;
  std::vector<std::string> expected_keys;
  uint64_t max_keys = kDefaultMaxKeys;
  uint32_t max_states = kDefaultMaxStates;
  std::vector<HostId> monitors;  // sorted; empty when every daemon monitors it
  bool split = false;            // each of `monitors` takes a share of the keys
  // Tests turn these shortcuts off, to compare.
  bool plain_episodes = true;
  bool shared_tracks = true;
};

// Bit i stands for PropertySpec::causes[i].
using CauseSet = uint32_t;

struct LetterInfo {
  ActionId action = 0;
  HostId host = 0;
  // Events of one track keep their order. A track is a host or, from kMostHosts up, several that the property
  // cannot tell apart.
  HostId track = 0;
  Duration skew;
  CauseSet cause_in = 0;
  CauseSet effect_in = 0;
  bool ignorable = false;  // its events change no verdict
  // It only moves between locations of one fate, at any date alike, and commutes with all such letters.
  bool commutes = false;
  std::string label;
  Duration notice = kLongestDuration;  // no verdict follows from one of its events sooner than this
};

// A property that has been checked and analysed. It never changes, and all its runs share it.
class Property {
 public:
  // Throws InputError.
  Property(PropertySpec spec, const Hosts& hosts);

  [[nodiscard]] const PropertySpec& spec() const { return spec_; }
  [[nodiscard]] const std::string& name() const { return spec_.name; }
  [[nodiscard]] const Automaton& automaton() const { return spec_.automaton; }
  [[nodiscard]] const Machine& machine() const { return machine_; }
  [[nodiscard]] const Fate& fate(LocationId location) const { return fates_[location]; }

  [[nodiscard]] const std::vector<LetterInfo>& letters() const { return letters_; }
  [[nodiscard]] const std::vector<HostId>& listened() const { return listened_; }
  [[nodiscard]] Duration largest_skew() const { return largest_skew_; }
  [[nodiscard]] bool is_monitored_by(HostId host) const;
  // Which of spec().monitors watches this key, when the property is split. Never changes between releases.
  [[nodiscard]] HostId monitor_of(std::string_view key) const;

  // True when a clock that starts at the origin is read.
  [[nodiscard]] bool times_its_start() const { return machine_.live_clocks(automaton().initial) != 0; }

  // True when the location behaves like the initial one once its live clocks are above their ceilings.
  [[nodiscard]] bool lapses(LocationId location) const { return lapses_[location]; }

  // No event before this date can have changed a verdict at `at`, of a run that was last in its initial
  // location at `since`. Empty when any can.
  [[nodiscard]] std::optional<Instant> horizon(Instant since, Instant at) const;

  // A run's zones have one more clock than the automaton's: the date, which is never reset.
  [[nodiscard]] ClockId date_clock() const { return machine_.zone_size(); }

  // Equal for two properties whose saved runs are interchangeable.
  [[nodiscard]] uint64_t fingerprint(const Hosts& hosts) const;

  // What is legal but probably not meant, each with its file and line.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void describe_letters(const Hosts& hosts);
  [[nodiscard]] Duration notice_of(LocationId from, const Move& move) const;
  void find_commuting_letters();
  void share_tracks();
  void find_lapsing_locations();
  [[nodiscard]] std::optional<Duration> find_memory() const;
  [[nodiscard]] Duration reach() const;
  void check_keys_and_rounds() const;
  [[nodiscard]] bool starts_undecided() const;

  PropertySpec spec_;
  Machine machine_;
  std::vector<Fate> fates_;
  std::vector<LetterInfo> letters_;
  std::vector<HostId> listened_;
  Duration largest_skew_;
  std::vector<bool> lapses_;
  std::optional<Duration> memory_;  // how long a missing event can matter to a run that sees no other
};

using PropertyPtr = std::shared_ptr<const Property>;

}  // namespace skewmon::internal
