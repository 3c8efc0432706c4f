#include "engine/events/reading.h"

namespace skewmon::internal {

void pack_tie(ByteWriter& out, const Tie& tie) {
  out.natural(tie.drift ? tie.drift->parts_per_billion + 1 : 0);
  out.natural(2 * tie.jitter.ns + (tie.ordered ? 0 : 1));
}

Tie unpack_tie(ByteReader& in) {
  const auto drift = static_cast<int64_t>(in.natural());
  const auto jitter = static_cast<int64_t>(in.natural());
  return {drift == 0 ? std::nullopt : std::optional(Drift{drift - 1}), {jitter / 2}, jitter % 2 == 0};
}

void Reading::pack(ByteWriter& out, Instant stamp) const {
  pack_tie(out, tie);
  out.text(instance);
  out.natural(era);
  out.near(own_earliest.ns, stamp.ns);
  out.natural(lane);
  out.natural(order_causes);
  out.natural(clock);
  out.integer(wander.ns);
  out.flag(rounded);
  out.natural(evicted_range ? evicted_range->ns + 1 : 0);
  out.natural(2 * retires.size() + (strand ? 1 : 0));
  for (const HiddenId retired : retires) out.natural(retired);
  if (strand) out.natural(*strand);
}

Reading Reading::unpack(ByteReader& in, Instant stamp) {
  const auto small = [&] { return static_cast<uint32_t>(in.natural()); };
  Reading reading{unpack_tie(in), std::string(in.text()), small(),  {in.near(stamp.ns)}, small(), small(),
                  in.natural(),   {in.integer()},         in.flag()};
  if (const auto range = static_cast<int64_t>(in.natural()); range > 0) reading.evicted_range = {range - 1};
  const uint64_t code = in.natural();
  for (uint64_t left = code / 2; left > 0; --left) reading.retires.push_back(in.natural());
  if (code % 2 != 0) reading.strand = in.natural();
  return reading;
}

}  // namespace skewmon::internal
