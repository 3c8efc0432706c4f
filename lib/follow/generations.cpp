#include "follow/generations.h"

#include <map>

namespace skewmon::internal {
namespace {

// A compressed copy may turn up a while after its original has gone.
constexpr ptrdiff_t kRememberedWhenGone = 16;

bool is_older(const Generation& a, const Generation& b) { return a.place().order < b.place().order; }

}  // namespace

Generations::Generations(Outlet& outlet, const std::filesystem::path& log, Instant read_through)
    : outlet_(outlet) {
  const std::optional<Summary> summary = summary_in(outlet.stored_bookmark(0));
  std::optional<Instant> stored;
  if (summary) {
    saved_ = *summary;
    stored = summary->read_through;
  }
  for (;; ++slots_) {
    const auto place = place_in(outlet.stored_bookmark(slots_ + 1));
    if (place) {
      all_.emplace_back(outlet, slots_ + 1, place->first, log);
      last_order_ = std::max(last_order_, place->first.order);
      stored = std::max(stored, std::optional(place->second));
    } else if (summary && slots_ < summary->places) {
      unused_slots_.push_back(slots_ + 1);
    } else {
      break;
    }
  }
  all_.sort(is_older);
  read_through_ = stored.value_or(read_through);
}

size_t Generations::count_open() const {
  return std::ranges::count_if(all_, [](const Generation& one) { return one.file() != nullptr; });
}

std::set<FileId> Generations::files() const {
  std::set<FileId> files;
  for (const Generation& generation : all_) {
    if (!generation.place().is_gone) files.insert(generation.place().file);
  }
  return files;
}

std::set<std::string> Generations::folders() const {
  std::set<std::string> folders;
  for (const Generation& generation : all_) {
    if (!generation.place().folder.empty()) folders.insert(generation.place().folder);
  }
  return folders;
}

Generation* Generations::latest_of(const std::filesystem::path& log) {
  const auto found = std::find_if(all_.rbegin(), all_.rend(), [tag = tag_of(log)](const Generation& one) {
    return one.place().log == tag;
  });
  return found == all_.rend() ? nullptr : &*found;
}

Generation& Generations::add(Place place, const std::filesystem::path& log) {
  place.log = tag_of(log);
  const size_t slot = free_slot();
  Generation& generation = all_.emplace_back(outlet_, slot, std::move(place), log);
  generation.reorder(++last_order_);
  return generation;
}

void Generations::put_unread_logs_last() {
  std::map<uint32_t, uint64_t> latest;
  for (const Generation& generation : all_) latest[generation.place().log] = generation.place().order;
  const uint64_t before = last_order_;
  for (Generation& generation : all_) {
    const Place& place = generation.place();
    if (generation.is_current() && place.read.lines == 0 && place.order < latest[place.log])
      generation.reorder(++last_order_);
  }
  if (last_order_ != before) all_.sort(is_older);
}

size_t Generations::free_slot() {
  const auto is_gone = [](const Generation& one) { return one.place().is_gone && !one.awaits_audit(); };
  if (std::ranges::count_if(all_, is_gone) > kRememberedWhenGone) {
    const auto oldest = std::ranges::find_if(all_, is_gone);
    unused_slots_.push_back(oldest->slot());
    all_.erase(oldest);
  }
  if (unused_slots_.empty()) return ++slots_;
  const size_t slot = unused_slots_.back();
  unused_slots_.pop_back();
  return slot;
}

void Generations::save_summary() {
  saved_ = {slots_, read_through_};
  outlet_.select(0);
  outlet_.mark(to_bookmark(saved_));
}

}  // namespace skewmon::internal
