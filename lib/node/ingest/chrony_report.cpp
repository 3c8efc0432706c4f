#include "node/ingest/chrony_report.h"

#include <algorithm>
#include <cmath>

namespace skewmon::internal {
namespace {

// Version 6 of chrony's command protocol, as its candm.h lays it out. Numbers are big-endian.
struct Field {
  size_t at;
  size_t size;
};
constexpr Field kVersion{0, 1};
constexpr Field kPacketType{1, 1};
constexpr Field kCommand{4, 2};
constexpr Field kRequestSequence{8, 4};
constexpr Field kReplyType{6, 2};
constexpr Field kReplyStatus{8, 2};
constexpr Field kReplySequence{16, 4};
constexpr Field kReferenceId{28, 4};
constexpr Field kLeapStatus{54, 2};
constexpr Field kUpdateSeconds{60, 4};
constexpr Field kUpdateNanoseconds{64, 4};
constexpr Field kCorrection{68, 4};
constexpr Field kFrequencyPpm{80, 4};
constexpr Field kResidualPpm{84, 4};
constexpr Field kSkewPpm{88, 4};
constexpr Field kRootDelay{92, 4};
constexpr Field kRootDispersion{96, 4};
constexpr Field kUpdateInterval{100, 4};
// chronyd ignores a request that is shorter than its reply.
constexpr size_t kPacketSize = 104;

constexpr uint32_t kProtocol = 6;
constexpr uint32_t kRequest = 1;
constexpr uint32_t kReply = 2;
constexpr uint32_t kTrackingCommand = 33;
constexpr uint32_t kTrackingReply = 5;
constexpr uint32_t kNotSynchronised = 3;
// With `local` and no source, chronyd takes its own clock for the truth, and reports no error.
constexpr uint32_t kLocalReference = 0x7F7F0101;

// `maxclockerror` is not in the reply. It is 1 by default, and chrony's manual gives this for a poor clock.
constexpr double kClockErrorPpm = 10;
// NTP counts a source as unreachable after as many polls.
constexpr int kMissedUpdates = 8;
// chronyd makes the date of its last update up to a second older, on purpose.
constexpr Duration kUpdateSlack = 2 * kSecond;

void write_field(std::string& packet, Field field, uint32_t value) {
  for (size_t index = field.size; index-- > 0; value >>= 8U)
    packet[field.at + index] = static_cast<char>(value);
}

uint32_t whole_at(std::string_view packet, Field field) {
  uint32_t value = 0;
  for (const char byte : packet.substr(field.at, field.size))
    value = value << 8U | static_cast<uint8_t>(byte);
  return value;
}

// A signed exponent of 7 bits, then a signed fraction of 25.
double real_at(std::string_view packet, Field field) {
  const uint32_t bits = whole_at(packet, field);
  return std::ldexp(static_cast<int32_t>(bits << 7U) >> 7, (static_cast<int32_t>(bits) >> 25) - 25);
}

// Rounded up, also for the bits that the packet lacks.
Duration from_seconds(double seconds) {
  const double ns = std::ceil(seconds * 1e9 + std::abs(seconds) * 1e9 / (1U << 23U));
  const auto longest = static_cast<double>(kLongestDuration.ns);
  return {static_cast<int64_t>(std::clamp(ns, -longest, longest))};
}

}  // namespace

std::string tracking_request(uint32_t sequence) {
  std::string packet(kPacketSize, '\0');
  write_field(packet, kVersion, kProtocol);
  write_field(packet, kPacketType, kRequest);
  write_field(packet, kCommand, kTrackingCommand);
  write_field(packet, kRequestSequence, sequence);
  return packet;
}

std::optional<ChronyReport> read_tracking_reply(std::string_view packet, uint32_t sequence, Now asked,
                                                Duration clock_offset) {
  const auto whole = [&](Field field) { return whole_at(packet, field); };
  const auto size_of = [&](Field field) { return std::abs(real_at(packet, field)); };
  if (packet.size() < kPacketSize || whole(kVersion) != kProtocol || whole(kPacketType) != kReply ||
      whole(kReplyType) != kTrackingReply || whole(kReplyStatus) != 0 || whole(kReplySequence) != sequence) {
    return std::nullopt;
  }
  if (whole(kLeapStatus) == kNotSynchronised || whole(kReferenceId) == kLocalReference)
    return ChronyReport{v1::Status::Chrony::STATE_UNSYNCHRONISED, asked};

  const double behind = real_at(packet, kCorrection) - static_cast<double>(clock_offset.ns) / 1e9;
  // The leap status stays normal after the sources have gone, so only the last update's age shows that.
  const Instant updated = Instant{whole(kUpdateNanoseconds)} + whole(kUpdateSeconds) * kSecond;
  const bool is_stale = asked.wall + from_seconds(behind) - updated >
                        kMissedUpdates * from_seconds(size_of(kUpdateInterval)) + kUpdateSlack;
  const double ppm = size_of(kFrequencyPpm) + size_of(kResidualPpm) + size_of(kSkewPpm) + kClockErrorPpm;
  // The root dispersion comes aged to the moment of the answer.
  return ChronyReport{is_stale ? v1::Status::Chrony::STATE_STALE : v1::Status::Chrony::STATE_SYNCHRONISED,
                      asked,
                      from_seconds(std::abs(behind) + size_of(kRootDispersion) + size_of(kRootDelay) / 2),
                      Drift{std::min(from_seconds(ppm / 1e6).ns, Drift::kWhole)}};
}

}  // namespace skewmon::internal
