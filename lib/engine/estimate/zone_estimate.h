#pragma once

#include "engine/estimate/state_set.h"

namespace skewmon::internal {

// What the forms of an estimate that live in a StateSet have in common. They take turns with one set.
class ZoneEstimate {
 public:
  // `set` must outlive this.
  explicit ZoneEstimate(StateSet& set) : set_(&set) {}

  [[nodiscard]] const Outlook& outlook() const { return set_->outlook(); }
  [[nodiscard]] Moment now() const { return set_->now(); }
  [[nodiscard]] static Moment end() { return Moment::never(); }
  [[nodiscard]] size_t state_count() const { return set_->states().size(); }
  [[nodiscard]] std::vector<Wait> waits() const { return set_->waits(); }

 protected:
  [[nodiscard]] StateSet& set() const { return *set_; }
  [[nodiscard]] Window& window() const { return set_->window(); }
  [[nodiscard]] const Property& property() const { return set_->property(); }

 private:
  StateSet* set_;
};

// Between two rounds, and after the last: no state, and events only wait in the window.
class SuspendedEstimate : public ZoneEstimate {
 public:
  using ZoneEstimate::ZoneEstimate;

  void refresh_outlook() { set().outlook() = {{}, now(), Moment::never(), true}; }
  void pack(ByteWriter& out) {
    set().compact();
    set().pack(out, false);
  }
  void unpack(ByteReader& in) { set().unpack(in, false); }
};

}  // namespace skewmon::internal
