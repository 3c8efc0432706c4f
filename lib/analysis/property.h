#pragma once

#include <absl/functional/function_ref.h>

#include <memory>

#include "analysis/letters.h"
#include "analysis/memory.h"

namespace skewmon::internal {

// A property that has been checked and analysed. It never changes, and all its runs share it.
class Property {
 public:
  // Throws InputError.
  Property(PropertySpec spec, const Hosts& hosts);

  [[nodiscard]] const PropertySpec& spec() const { return spec_; }
  [[nodiscard]] const std::string& name() const { return spec_.name; }
  [[nodiscard]] const Automaton& automaton() const { return spec_.automaton; }
  [[nodiscard]] const Machine& machine() const { return machine_; }
  [[nodiscard]] const VerdictSets& verdict_sets(LocationId location) const { return sets_[location]; }
  [[nodiscard]] const Memory& memory() const { return memory_; }

  // In the order of their names.
  [[nodiscard]] const std::vector<LetterInfo>& letters() const { return letters_; }
  [[nodiscard]] std::optional<Letter> find_letter(const ActionName& name) const;
  // Declared actions that are called like one of the alphabet, but are another host's. Sorted.
  [[nodiscard]] const std::vector<ActionName>& left_out() const { return left_out_; }
  [[nodiscard]] const std::vector<HostId>& listened() const { return listened_; }
  [[nodiscard]] Duration largest_skew() const { return largest_skew_; }

  // True when it has a lookahead, or listens to a host whose clock is more than a skew.
  [[nodiscard]] bool is_sharp() const { return is_sharp_; }
  [[nodiscard]] bool has_drift() const { return has_drift_; }
  // What an event tells of its clock can change verdicts for so long after it. Empty for ever.
  [[nodiscard]] std::optional<Duration> clock_memory(absl::FunctionRef<Duration(Letter)> skew_of) const;
  // How long before an event it can change a verdict.
  [[nodiscard]] Duration hindsight() const { return has_drift_ ? spec_.lookahead : Duration{}; }

  // True when a clock that starts at the origin is read.
  [[nodiscard]] bool times_its_start() const { return machine_.live_clocks(automaton().initial) != 0; }
  // A run's zones have one more clock than the automaton's: the date, which is never reset.
  [[nodiscard]] ClockId date_clock() const { return machine_.zone_size(); }

 private:
  PropertySpec spec_;
  Machine machine_;
  std::vector<VerdictSets> sets_;
  Memory memory_;
  std::vector<LetterInfo> letters_;
  std::vector<ActionName> left_out_;
  std::vector<HostId> listened_;
  Duration largest_skew_;
  bool is_sharp_;
  bool has_drift_ = false;
};

using PropertyPtr = std::shared_ptr<const Property>;

}  // namespace skewmon::internal
