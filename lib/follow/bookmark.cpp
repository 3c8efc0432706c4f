#include "follow/bookmark.h"

#include "base/bytes.h"

namespace skewmon::internal {
namespace {

// Journals keep these forms: add fields only at the end, under a new first byte.
constexpr char kPlaceForm = 'P';
constexpr char kSummaryForm = 'S';
constexpr size_t kBookmarkBytes = 256;

}  // namespace

uint32_t tag_of(const std::filesystem::path& log) {
  return static_cast<uint32_t>(stable_hash(log.native()) * 0x9E3779B97F4A7C15 >> 32U);
}

std::string to_bookmark(const Place& place, Instant read_through) {
  std::string bookmark(1, kPlaceForm);
  ByteWriter out(bookmark);
  for (const uint64_t number : {place.order, uint64_t{place.log}, place.file, place.read.lines,
                                place.read.hash, place.held_lines, place.unfinished, place.taken_early}) {
    out.natural(number);
  }
  out.integer(place.landmark.offset);
  out.natural(place.landmark.check);
  out.integer(place.size);
  out.integer(place.written.ns);
  for (const Instant date : {place.pace.since, place.pace.until, read_through})
    out.near(date.ns, place.written.ns);
  for (const bool flag :
       {place.has_events, place.starts_mid_line, place.is_cut, place.is_finished, place.is_gone})
    out.flag(flag);
  out.natural(place.read.rungs.size());
  for (const uint32_t rung : place.read.rungs) out.natural(rung);
  out.flush();
  out.text(bookmark.size() + 2 + place.folder.size() <= kBookmarkBytes ? place.folder : "");
  out.flush();
  return bookmark;
}

std::optional<std::pair<Place, Instant>> place_in(std::string_view bookmark) {
  if (!bookmark.starts_with(kPlaceForm)) return std::nullopt;
  ByteReader in(bookmark.substr(1));
  Place place;
  Instant read_through;
  place.order = in.natural();
  place.log = static_cast<uint32_t>(in.natural());
  for (uint64_t* number : {&place.file, &place.read.lines, &place.read.hash, &place.held_lines,
                           &place.unfinished, &place.taken_early}) {
    *number = in.natural();
  }
  place.landmark = {in.integer(), static_cast<uint32_t>(in.natural())};
  place.size = in.integer();
  place.written.ns = in.integer();
  for (Instant* date : {&place.pace.since, &place.pace.until, &read_through})
    date->ns = in.near(place.written.ns);
  for (bool* flag :
       {&place.has_events, &place.starts_mid_line, &place.is_cut, &place.is_finished, &place.is_gone})
    *flag = in.flag();
  place.read.rungs.resize(in.count());
  for (uint32_t& rung : place.read.rungs) rung = static_cast<uint32_t>(in.natural());
  place.folder = in.text();
  return std::pair(place, read_through);
}

std::string to_bookmark(const Summary& summary) {
  std::string bookmark(1, kSummaryForm);
  ByteWriter out(bookmark);
  out.natural(summary.places);
  out.integer(summary.read_through.ns);
  out.flush();
  return bookmark;
}

std::optional<Summary> summary_in(std::string_view bookmark) {
  if (!bookmark.starts_with(kSummaryForm)) return std::nullopt;
  ByteReader in(bookmark.substr(1));
  return Summary{in.natural(), {in.integer()}};
}

}  // namespace skewmon::internal
