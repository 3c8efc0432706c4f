#include "follow/newcomers.h"

#include "base/text.h"
#include "follow/rotation_names.h"
#include "follow/suspects.h"

namespace skewmon::internal {
namespace {

// Rotation may make a file first, and then give it its permissions or the rest of its content.
constexpr Duration kUnreadableForGood = 300 * kMillisecond;
// An archive that agrees this far with a file that was read to its end is a copy of it.
constexpr uint64_t kEnoughOfAnArchive = 4096;

// Some file systems date files to the second, so names must break ties.
bool comes_before(const Sighting& a, const Sighting& b) {
  const auto rank = [](const Sighting& one) {
    return std::tuple(one.is_log(), one.file.written, -rotation_count(one.file.path.native()),
                      one.file.path.native());
  };
  return rank(a) < rank(b);
}

// Whether the file is a copy of the generation's, or of its start. Empty where their bytes cannot be
// compared.
std::optional<bool> has_same_bytes(const OpenFile& file, const Generation& generation) {
  std::unique_ptr<OpenFile> reopened;
  const std::optional<LogFile> closed =
      generation.file() == nullptr ? LogFile::at(generation.path()) : std::nullopt;
  if (closed && generation.has_read_all_of(*closed) && !is_packed_name(closed->path.native()))
    reopened = OpenFile::open(*closed);
  const OpenFile* const original = reopened ? reopened.get() : generation.file();
  if (original == nullptr || original->is_packed() || file.is_packed()) return std::nullopt;
  if (original->begins_with(file)) return true;
  return original->is_intact() ? std::optional(false) : std::nullopt;
}

}  // namespace

bool Newcomers::admit(const Survey& survey) {
  openings_.clear();
  awaited_ = 0;
  std::vector<Sighting> news;
  std::set<FileId> known = generations_.files();
  std::set<FileId> sighted;
  for (const Sighting& sighting : survey.sightings) {
    if (sighted.insert(sighting.file.id).second && !known.contains(sighting.file.id) && is_news(sighting))
      news.push_back(sighting);
  }
  auto [named_alike, doubtful] = find_suspects(generations_, neighbourhood_, survey);
  std::ranges::copy_if(named_alike, std::back_inserter(news),
                       [&](const Sighting& one) { return is_news(one); });
  std::erase_if(doubtful, [&](const Sighting& one) { return !is_news(one); });
  if (!news.empty() || !doubtful.empty()) last_seen_ = survey.now.wall;
  std::sort(news.begin(), news.end(), comes_before);
  for (const Sighting& sighting : news) {
    if (known.insert(sighting.file.id).second && !settle(sighting, survey)) return false;
  }
  for (const auto& [file, log] : doubtful) {
    if (!known.insert(file.id).second) continue;
    outlet_.admit_loss(generations_.read_through(), printable(file.path.native()) + " may be a rotation of " +
                                                        printable(log.native()) +
                                                        ", but is not named like one");
  }
  for (const Generation& generation : generations_) {
    if (!was_overtaken(generation, survey)) continue;
    outlet_.admit_loss(
        generations_.read_through(),
        printable(generation.log().native()) + " was rotated more often than its rotations are kept");
  }
  for (Generation& generation : generations_) generation.note_audit();
  copied_.clear();
  if (judged_.size() > 2 * sighted.size() + 64)
    std::erase_if(judged_, [&](const auto& entry) { return !sighted.contains(entry.first); });
  return true;
}

bool Newcomers::is_news(const Sighting& sighting) const {
  const LogFile& file = sighting.file;
  const auto judged = judged_.find(file.id);
  if (judged != judged_.end() && file.is_as(judged->second) &&
      (!sighting.is_log() || file.changed == judged->second.changed)) {
    return false;
  }
  if (sighting.is_log()) return !neighbourhood_.is_glob() || file.written >= history_ends_;
  return file.size > 0 && file.written > generations_.read_through();
}

// Whether it was rotated and deleted, and a later one rotated too, all unseen. Any between them left no
// trace.
bool Newcomers::was_overtaken(const Generation& generation, const Survey& survey) const {
  if (!generation.awaits_audit() || generation.file() == nullptr || copied_.contains(generation.slot()))
    return false;
  const LogFile file = generation.file()->status();
  const auto is_later_rotation = [&](const Generation& other) {
    return other.place().log == generation.place().log && other.place().order > generation.place().order &&
           other.awaits_audit();
  };
  // An archive keeps the date of its original, even one that cannot be read.
  const auto is_its_archive = [&](const Sighting& sighting) {
    return sighting.file.written == file.written && is_packed_name(sighting.file.path.native());
  };
  return file.is_deleted && std::ranges::any_of(generations_, is_later_rotation) &&
         std::ranges::none_of(survey.sightings, is_its_archive);
}

bool Newcomers::settle(const Sighting& sighting, const Survey& survey) {
  const LogFile& file = sighting.file;
  const std::filesystem::path unpacked = unpacked_name(file.path.native());
  // While it is being compressed, its original is still there.
  if (unpacked != file.path && unpacked.filename() != sighting.log.filename() && LogFile::at(unpacked))
    return true;
  try {
    const Ruling ruling = judge(sighting, survey);
    if (ruling == Ruling::kNotYet) return false;
    if (ruling == Ruling::kCopy) judged_[file.id] = file;
  } catch (const InputError& error) {
    const bool is_of_a_known_one = std::ranges::any_of(generations_, [&](const Generation& generation) {
      return generation.place().written == file.written;
    });
    // An archive that turns up under the follower's eyes is of a file that it has seen.
    if (unpacked == file.path || (survey.was_away && !is_of_a_known_one)) {
      const Duration since = unreadable_at_.try_emplace(file.id, survey.now.steady).first->second;
      if (survey.now.steady - since < kUnreadableForGood) return false;
      outlet_.admit_loss(generations_.read_through(), error.what());
    }
    judged_[file.id] = file;
  }
  unreadable_at_.erase(file.id);
  return true;
}

Newcomers::Ruling Newcomers::judge(const Sighting& sighting, const Survey& survey) {
  std::unique_ptr<OpenFile> opened = OpenFile::open(sighting.file);
  if (!opened) return Ruling::kNotYet;
  const Fingerprint opening = opening_of(*opened);
  for (Generation* const generation : beginning_alike(opening)) {
    // The ends of two split lines may well be the same.
    const Place& place = generation->place();
    if (opening.lines == 1 && place.read.lines > 1 && place.starts_mid_line) continue;
    const std::optional<Ruling> ruling = compare(sighting, *opened, *generation, survey);
    if (ruling == Ruling::kCopy) copied_.insert(generation->slot());
    if (ruling) return *ruling;
  }
  take(sighting, {}, {std::move(opened), {}, {}}, survey);
  return Ruling::kTaken;
}

// Those that were read furthest come first.
std::vector<Generation*> Newcomers::beginning_alike(const Fingerprint& opening) {
  std::vector<Generation*> alike;
  for (Generation& generation : generations_) {
    const Fingerprint* start = &generation.place().read;
    if (start->lines == 0 && generation.file() != nullptr) {
      const auto [known, is_new] = openings_.try_emplace(generation.slot());
      if (is_new) known->second = opening_of(*generation.file());
      start = &known->second;
    }
    if (opening.agrees_with(*start)) alike.push_back(&generation);
  }
  std::sort(alike.begin(), alike.end(), [](const Generation* a, const Generation* b) {
    return a->place().read.lines > b->place().read.lines;
  });
  return alike;
}

// Empty when the file has nothing to do with that generation.
std::optional<Newcomers::Ruling> Newcomers::compare(const Sighting& sighting, const OpenFile& file,
                                                    Generation& generation, const Survey& survey) {
  const Place& known = generation.place();
  if (known.read.lines == 0) {
    // A log that has only its header so far begins like all its rotations.
    const bool is_earlier =
        generation.is_current() && !sighting.is_log() && has_same_bytes(file, generation) == false;
    return is_earlier ? std::nullopt : std::optional(wait_for(generation));
  }
  const OpenFile* const original = generation.file();
  const std::optional<bool> is_copy =
      is_the_log(sighting) ? std::optional(false) : has_same_bytes(file, generation);
  // Until the original has been read that far, it may yet be truncated.
  if (is_copy == true)
    return original == nullptr || sighting.file.size <= original->bytes_read() ? Ruling::kCopy
                                                                               : Ruling::kNotYet;
  Kinship kinship = kinship_of(sighting.file, known,
                               file.is_packed() && original != nullptr ? kEnoughOfAnArchive : UINT64_MAX);
  if (kinship.kind == Kinship::Kind::kMoved) return Ruling::kNotYet;
  if (kinship.kind == Kinship::Kind::kShorter && !is_copy.has_value()) return Ruling::kCopy;
  if (kinship.kind != Kinship::Kind::kContinues) return std::nullopt;
  // It has all the lines of that generation. Only those beyond can be new.
  if (!is_the_log(sighting) && !kinship.cursor.file->has_line()) return Ruling::kCopy;
  for (const Generation* const other : beginning_alike(known.read)) {
    if (other->place().read.lines <= known.read.lines && other->has_unread()) return wait_for(*other);
  }
  if (!known.is_distinctive()) return std::nullopt;
  Place place;
  place.read = known.read;
  place.held_lines = known.held_lines;
  place.taken_early = known.taken_early;
  place.has_events = known.has_events;
  // An editor replaces a file with a copy of it.
  if (known.has_events && original != nullptr && original->status().is_deleted) generation.abandon(false);
  take(sighting, std::move(place), std::move(kinship.cursor), survey);
  return Ruling::kTaken;
}

Newcomers::Ruling Newcomers::wait_for(const Generation& generation) {
  awaited_ = generation.slot();
  return Ruling::kNotYet;
}

void Newcomers::take(const Sighting& sighting, Place place, Cursor cursor, const Survey& survey) {
  const Generation* const previous = generations_.latest_of(sighting.log);
  // A log of which nothing was read looks the same after a truncation. Only its copy shows one.
  const bool precedes_the_log = !sighting.is_log() && previous != nullptr && previous->is_current() &&
                                previous->place().read.lines == 0;
  if (previous != nullptr) {
    place.pace = previous->place().pace;
    place.is_cut = precedes_the_log || (!sighting.is_log() && previous->place().is_cut);
  }
  Generation& generation = generations_.add(std::move(place), sighting.log);
  generation.locate(sighting.file.path,
                    sighting.is_log() ? Generation::Standing::kCurrent : Generation::Standing::kRotated);
  generation.attach(std::move(cursor), survey.now);
}

}  // namespace skewmon::internal
