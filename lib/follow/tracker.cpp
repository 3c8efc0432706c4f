#include "follow/tracker.h"

#include "base/text.h"
#include "follow/rotation_names.h"

namespace skewmon::internal {
namespace {

// A rotated file stays open this long after its last write, as a writer may still have it, deleted or not.
constexpr Duration kQuietForGood = kMinute;
// Beyond this many, quiet logs are closed too.
constexpr size_t kMostKeptOpen = 64;
// The longest that a copy may precede its truncation.
constexpr Duration kLongestCopying = kMinute;
constexpr Duration kBlindAfter = 500 * kMillisecond;

// Empty for a file that cannot be read.
Kinship kinship_if_readable(const LogFile& file, const Place& place) try {
  return kinship_of(file, place);
} catch (const InputError&) {
  return {};
}

// Moves the generation to the file, if that continues it.
Kinship::Kind try_to_go_on_in(const LogFile& copy, Generation& generation, bool was_truncated, Now now) try {
  using Kind = Kinship::Kind;
  const std::filesystem::path unpacked = unpacked_name(copy.path.native());
  if (unpacked != copy.path && LogFile::at(unpacked))
    return Kind::kUnrelated;  // it is still being compressed
  const std::unique_ptr<OpenFile> opened = OpenFile::open(copy);
  if (!opened) return Kind::kMoved;
  OpenFile* const original = generation.file();
  // Bytes are compared where they can be, which spares reading a large copy.
  if (original != nullptr && !opened->is_packed()) {
    if (!original->continue_in(*opened))
      return original->was_read_beyond(*opened) ? Kind::kShorter : Kind::kUnrelated;
  } else {
    if (generation.place().read.lines == 0) return Kind::kUnrelated;
    Kinship kinship = kinship_of(copy, generation.place());
    if (kinship.kind != Kind::kContinues) return kinship.kind;
    generation.attach(std::move(kinship.cursor), now);
  }
  if (was_truncated) generation.note_cut();
  return Kind::kContinues;
} catch (const InputError&) {
  return Kinship::Kind::kUnrelated;
}

}  // namespace

bool Tracker::track(const Survey& survey) {
  Index index;
  for (const Sighting& sighting : survey.sightings) {
    index.by_file.emplace(sighting.file.id, &sighting);
    const uint32_t tag = tag_of(sighting.log);
    index.names.emplace(tag, &sighting.log);
    if (sighting.is_log()) index.logs.emplace(tag, &sighting);
  }
  bool is_settled = true;
  size_t open = generations_.count_open();
  for (Generation& generation : generations_) {
    if (generation.place().is_gone) continue;
    const auto name = index.names.find(generation.place().log);
    if (name != index.names.end() && generation.log().native() != name->second->native())
      generation.name_log(*name->second);
    if (!track(generation, survey, index)) {
      is_settled = false;
      continue;
    }
    missed_.erase(generation.slot());
    const bool is_needed = generation.is_current() ? open <= kMostKeptOpen : !generation.place().is_finished;
    const bool is_quiet =
        survey.now.steady - generation.grew_at() > kQuietForGood ||
        (open > kMostKeptOpen && survey.now.wall - generation.place().written > kQuietForGood);
    if (generation.file() != nullptr && !is_needed && is_quiet && !generation.has_unread()) {
      generation.close();
      --open;
    }
  }
  return is_settled;
}

bool Tracker::track(Generation& generation, const Survey& survey, const Index& index) {
  const Place& place = generation.place();
  const OpenFile* const open = generation.file();
  if (open != nullptr && (!generation.has_unread() || open->is_intact())) {
    const auto sighted = index.by_file.find(place.file);
    const bool is_sighted = sighted != index.by_file.end();
    locate(generation,
           is_sighted ? sighted->second->file.path : open->present_path().value_or(generation.path()), survey,
           index);
    return true;
  }
  if (open != nullptr && !open->is_stranded()) return false;

  const std::optional<LogFile> file = open != nullptr ? open->status() : file_of(generation, index);
  if (file && open == nullptr) {
    const bool is_resumed = generation.path().empty();
    locate(generation, file->path, survey, index);
    const bool is_wanted = generation.lacks_unfinished() ||
                           (is_resumed && !place.is_finished && generations_.count_open() < kMostKeptOpen);
    if (generation.has_read_all_of(*file) && !is_wanted) return true;
    Kinship kinship = kinship_if_readable(*file, place);
    if (kinship.kind == Kinship::Kind::kMoved) return false;
    if (kinship.kind == Kinship::Kind::kContinues) {
      generation.attach(std::move(kinship.cursor), survey.now);
      return true;
    }
  }
  const bool was_truncated = file.has_value();
  const bool is_needed =
      !place.is_finished || place.size == Place::kNotAtEnd || generation.lacks_unfinished();
  if (is_needed && find_copy(generation, was_truncated, survey)) {
    locate(generation, generation.path(), survey, index);
    return true;
  }
  if (missed_.insert(generation.slot()).second) return false;
  if (open != nullptr) {
    // An editor may have truncated it only to write it anew.
    if (Kinship kinship = kinship_if_readable(*file, place); kinship.kind == Kinship::Kind::kContinues) {
      generation.attach(std::move(kinship.cursor), survey.now);
      return true;
    }
  }
  if (is_needed && (was_truncated || may_have_lost_lines(generation, survey))) admit_loss(generation);
  generation.abandon(was_truncated);
  return true;
}

std::optional<LogFile> Tracker::file_of(const Generation& generation, const Index& index) {
  const FileId id = generation.place().file;
  if (const auto sighted = index.by_file.find(id); sighted != index.by_file.end())
    return sighted->second->file;
  if (std::optional<LogFile> file = LogFile::at(generation.path()); file && file->id == id) return file;
  for (const auto files : {&Neighbourhood::files_around, &Neighbourhood::files_below}) {
    for (const LogFile& file : (neighbourhood_.*files)()) {
      if (file.id == id) return file;
    }
    if (generation.place().is_finished) break;
  }
  return std::nullopt;
}

void Tracker::locate(Generation& generation, const std::filesystem::path& path, const Survey& survey,
                     const Index& index) {
  using Standing = Generation::Standing;
  const Place& place = generation.place();
  const auto named = index.logs.find(place.log);
  const LogFile* const log = named == index.logs.end() ? nullptr : &named->second->file;
  if (log != nullptr && log->id == place.file) return generation.locate(log->path, Standing::kCurrent);
  const bool is_superseded =
      place.is_cut || place.is_finished || (log != nullptr && log->size > 0) ||
      is_packed_name(path.native()) ||
      (generation.file() != nullptr && survey.now.steady - generation.grew_at() > kQuietForGood);
  generation.locate(path, is_superseded ? Standing::kSuperseded : Standing::kRotated);
}

bool Tracker::find_copy(Generation& generation, bool was_truncated, const Survey& survey) {
  const Place& place = generation.place();
  if (place.read.lines == 0 && generation.file() == nullptr) return false;
  const std::set<FileId> known = generations_.files();
  const std::string log = generation.log().filename();
  std::set<FileId> sighted;
  for (const Sighting& sighting : survey.sightings) {
    if (tag_of(sighting.log) == place.log) sighted.insert(sighting.file.id);
  }
  std::optional<LogFile> shorter;
  for (const auto files : {&Neighbourhood::files_around, &Neighbourhood::files_below}) {
    for (const LogFile& file : (neighbourhood_.*files)()) {
      if (known.contains(file.id) || file.changed < generations_.read_through() - kLongestCopying) continue;
      const bool is_related =
          sighted.contains(file.id) || may_be_rotation_of(file.path.filename().native(), log);
      if (!is_related && !place.is_distinctive()) continue;
      const Kinship::Kind kind = try_to_go_on_in(file, generation, was_truncated, survey.now);
      if (kind == Kinship::Kind::kContinues) return true;
      if (kind == Kinship::Kind::kShorter && (!shorter || file.size > shorter->size)) shorter = file;
    }
    if (shorter) break;
  }
  if (!shorter || !was_truncated) return false;
  // The writer went on after the copy was made, and only somebody who kept looking has all of that.
  if (generation.file() == nullptr || survey.now.steady - generation.intact_at() > kBlindAfter)
    admit_loss(generation);
  generation.end_in(*shorter);
  return true;
}

// For a generation whose file has been deleted.
bool Tracker::may_have_lost_lines(const Generation& generation, const Survey& survey) const {
  const Place& place = generation.place();
  if (place.size == Place::kNotAtEnd || generation.lacks_unfinished()) return true;
  if (!survey.was_away) return false;
  // Logs that are named by their date are never rotated, and are deleted in the end.
  if (neighbourhood_.is_glob() && generations_.read_through() - place.written > kDay) return false;
  std::vector<LogFile> rotations;
  for (const Sighting& sighting : survey.sightings) {
    if (!sighting.is_log() && tag_of(sighting.log) == place.log) rotations.push_back(sighting.file);
  }
  // Unlike "app.2.log", "app.2.log.gz" is no log that is being written.
  const std::string log = generation.log().filename();
  for (const LogFile& file : neighbourhood_.files_around()) {
    const std::string name = file.path.filename();
    if (is_packed_name(name) && may_be_rotation_of(name, log)) rotations.push_back(file);
  }
  bool has_older = false;
  bool has_newer = false;
  for (const LogFile& file : rotations) {
    // An archive keeps the date of its original, even one that cannot be read.
    if (file.written == place.written && is_packed_name(file.path.native())) return false;
    (file.written < place.written ? has_older : has_newer) = true;
  }
  // An empty one has no lines to be known by. But rotation deletes the oldest first, so it is among the
  // newer.
  return place.read.lines > 0 || !has_older || !has_newer;
}

void Tracker::admit_loss(const Generation& generation) {
  outlet_.admit_loss(generations_.read_through(),
                     printable(generation.log().native()) + " was rotated before all of it was read");
}

}  // namespace skewmon::internal
