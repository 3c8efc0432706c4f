#include "follow/newcomers.h"

#include "base/text.h"
#include "follow/rotation_names.h"

namespace skewmon::internal {
namespace {

// Rotation may make a file first, and then give it its permissions or the rest of its content.
constexpr Duration kUnreadableForGood = 300 * kMillisecond;
// An archive that agrees this far with a file that was read to its end is a copy of it.
constexpr uint64_t kEnoughOfAnArchive = 4096;

}  // namespace

bool Newcomers::admit(const Survey& survey) {
  std::vector<Sighting> news;
  std::vector<Sighting> doubtful;
  std::set<FileId> known = generations_.files();
  std::set<FileId> sighted;
  for (const Sighting& sighting : survey.sightings) {
    if (sighted.insert(sighting.file.id).second && !known.contains(sighting.file.id) && is_news(sighting))
      news.push_back(sighting);
  }
  for (const Generation& generation : generations_) {
    if (generation.awaits_audit()) add_named_alike(generation, survey, news, doubtful);
  }
  if (!news.empty() || !doubtful.empty()) last_seen_ = survey.now.wall;
  std::sort(news.begin(), news.end(), [](const Sighting& a, const Sighting& b) {
    return std::tuple(a.is_log(), a.file.written, a.file.born, b.file.path) <
           std::tuple(b.is_log(), b.file.written, b.file.born, a.file.path);
  });
  for (const Sighting& sighting : news) {
    if (known.insert(sighting.file.id).second && !settle(sighting, survey)) return false;
  }
  for (const auto& [file, log] : doubtful) {
    if (known.contains(file.id)) continue;
    outlet_.admit_loss(generations_.read_through(), printable(file.path.native()) + " may be a rotation of " +
                                                        printable(log.native()) +
                                                        ", but is not named like one");
  }
  for (Generation& generation : generations_) generation.note_audit();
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

// Where one generation has gone shows where any later ones are, under whatever names.
void Newcomers::add_named_alike(const Generation& rotated, const Survey& survey, std::vector<Sighting>& news,
                                std::vector<Sighting>& doubtful) {
  const std::string log = rotated.log().filename();
  const std::string example = rotated.place().is_gone ? "" : rotated.path().filename();
  std::set<FileId> accounted = generations_.files();
  bool is_customary = example.empty() || example == log || is_rotation_of(example, log);
  for (const Sighting& sighting : survey.sightings) {
    accounted.insert(sighting.file.id);
    is_customary |= sighting.file.id == rotated.place().file && !sighting.is_log();
  }
  for (const LogFile& file : neighbourhood_.files_around()) {
    const Sighting sighting{file, rotated.log()};
    if (accounted.contains(file.id) || file.born <= generations_.read_through() || !is_news(sighting))
      continue;
    const std::string name = file.path.filename();
    const bool is_beside = !is_customary && file.path.parent_path() == rotated.place().folder;
    if (is_beside && are_named_alike(name, example, log)) {
      news.push_back(sighting);
    } else if (survey.was_away &&
               (may_be_rotation_of(name, log) || (is_beside && !may_be_rotation_of(example, log) &&
                                                  file.path.extension() == rotated.path().extension()))) {
      doubtful.push_back(sighting);
    }
  }
}

bool Newcomers::settle(const Sighting& sighting, const Survey& survey) {
  const LogFile& file = sighting.file;
  const std::filesystem::path unpacked = unpacked_name(file.path.native());
  // While it is being compressed, its original is still there.
  if (unpacked != file.path && unpacked != sighting.log && LogFile::at(unpacked)) return true;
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
  const Fingerprint opening = opening_of(sighting.file);
  std::optional<Ruling> ruling = is_the_log(sighting) ? std::nullopt : compare_with_open(*opened);
  if (!ruling) ruling = compare_with_places(sighting, opening, survey);
  if (ruling) return *ruling;
  // The comparisons hold only if they all saw this file.
  const std::optional<LogFile> still = LogFile::at(sighting.file.path);
  if (!still || still->id != sighting.file.id) return Ruling::kNotYet;
  take(sighting, {}, {std::move(opened), {}, {}}, survey);
  return Ruling::kTaken;
}

std::optional<Newcomers::Ruling> Newcomers::compare_with_open(const OpenFile& file) {
  for (const Generation& generation : generations_) {
    const OpenFile* const original = generation.file();
    if (original == nullptr || !original->begins_with(file)) continue;
    // Until the original has been read that far, it may yet be truncated.
    return file.status().size <= original->bytes_read() ? Ruling::kCopy : Ruling::kNotYet;
  }
  return std::nullopt;
}

std::optional<Newcomers::Ruling> Newcomers::compare_with_places(const Sighting& sighting,
                                                                const Fingerprint& opening,
                                                                const Survey& survey) {
  std::vector<Generation*> alike;
  for (Generation& generation : generations_) {
    const Place& place = generation.place();
    if (opening.agrees_with(place.read)) alike.push_back(&generation);
    // One that has yet to be read is known by its file.
    if (opening.lines > 0 && place.read.lines == 0 && generation.has_unread()) {
      const std::optional<LogFile> file = LogFile::at(generation.path());
      if (!file || file->id != place.file || opening.agrees_with(opening_of(*file))) return Ruling::kNotYet;
    }
  }
  std::sort(alike.begin(), alike.end(), [](const Generation* a, const Generation* b) {
    return a->place().read.lines > b->place().read.lines;
  });
  for (Generation* const generation : alike) {
    const Place& known = generation->place();
    const bool is_at_hand = is_packed_name(sighting.file.path.native()) && generation->file() != nullptr;
    Kinship kinship = kinship_of(sighting.file, known, is_at_hand ? kEnoughOfAnArchive : UINT64_MAX);
    if (kinship.kind == Kinship::Kind::kMoved) return Ruling::kNotYet;
    if (kinship.kind == Kinship::Kind::kShorter && !is_the_log(sighting)) return Ruling::kCopy;
    if (kinship.kind != Kinship::Kind::kContinues) continue;
    // It has all the lines of another generation. Only those beyond can be new.
    if (!is_the_log(sighting) && !kinship.cursor.file->next()) return Ruling::kCopy;
    if (generation->has_unread()) return Ruling::kNotYet;
    if (!is_the_log(sighting)) kinship = kinship_of(sighting.file, known);
    if (kinship.kind != Kinship::Kind::kContinues) return Ruling::kNotYet;
    Place place;
    place.read = known.read;
    place.held_lines = known.held_lines;
    place.taken_early = known.taken_early;
    place.has_events = known.has_events;
    // An editor replaces a file with a copy of it.
    if (known.has_events && generation->file() != nullptr && generation->file()->status().is_deleted)
      generation->abandon();
    take(sighting, std::move(place), std::move(kinship.cursor), survey);
    return Ruling::kTaken;
  }
  return std::nullopt;
}

void Newcomers::take(const Sighting& sighting, Place place, Cursor cursor, const Survey& survey) {
  Generation* const previous = generations_.latest_of(sighting.log);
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
  if (precedes_the_log) generations_.make_latest(*previous);
}

}  // namespace skewmon::internal
