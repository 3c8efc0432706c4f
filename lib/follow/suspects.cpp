#include "follow/suspects.h"

#include "follow/rotation_names.h"

namespace skewmon::internal {
namespace {

class SuspectSearch {
 public:
  SuspectSearch(Generations& generations, Neighbourhood& neighbourhood, const Survey& survey)
      : generations_(generations), neighbourhood_(neighbourhood), survey_(survey) {}

  Suspects run() {
    std::map<uint32_t, const Generation*> last_rotated;  // by log
    for (const Generation& generation : generations_) {
      const Generation*& example = last_rotated[generation.place().log];
      if (generation.is_beginning()) {
        look_before(generation, example);
      } else if (generation.awaits_audit() || had_no_successor_when_left(generation)) {
        look_after(generation);
      }
      if (!generation.is_current() && !generation.place().is_gone) example = &generation;
    }
    return std::move(found_);
  }

 private:
  bool had_no_successor_when_left(const Generation& generation) {
    return survey_.was_away && !generation.is_current() &&
           generations_.latest_of(generation.log()) == &generation;
  }

  // A log that was empty shows no truncation, but for its date.
  void look_before(const Generation& beginning, const Generation* example) {
    const LogFile log = beginning.file()->status();
    if (log.written <= generations_.read_through()) return;
    look_around(beginning.log(), example, survey_.was_held_up || log.size == 0 ? log.written : kFirstInstant);
  }

  // Where one generation has gone shows where any later ones are.
  void look_after(const Generation& rotated) {
    const std::optional<LogFile> log = LogFile::at(rotated.log());
    const Instant begun = !log ? survey_.now.wall : (rotated.place().is_cut ? log->written : log->born);
    look_around(rotated.log(), rotated.place().is_gone ? nullptr : &rotated, begun);
    for (const LogFile& file : neighbourhood_.other_targets(rotated.log(), rotated.place().folder)) {
      if (is_unseen(file) && may_precede(file, begun)) found_.doubtful.push_back({file, rotated.log()});
    }
  }

  // The log's present generation had `begun` by then.
  void look_around(const std::filesystem::path& log, const Generation* example, Instant begun) {
    const std::string own = log.filename();
    const bool is_telling = example != nullptr && !is_customary(*example);
    const std::filesystem::path model = is_telling ? example->path().filename() : "";
    for (const LogFile& file : neighbourhood_.files_around()) {
      if (!is_unseen(file)) continue;
      const std::string name = file.path.filename();
      const bool is_beside = is_telling && file.path.parent_path() == example->place().folder;
      if (is_beside && are_named_alike(name, model.native(), own)) {
        found_.named_alike.push_back({file, log});
      } else if (may_precede(file, begun) &&
                 (may_be_rotation_of(name, own) || (is_beside && !may_be_rotation_of(model.native(), own) &&
                                                    file.path.extension() == model.extension()))) {
        found_.doubtful.push_back({file, log});
      }
    }
  }

  // Whether the survey sights any file that is named like it.
  [[nodiscard]] bool is_customary(const Generation& rotated) const {
    const std::string name = rotated.path().filename();
    const std::string log = rotated.log().filename();
    return name.empty() || name == log || is_rotation_of(name, log) ||
           std::ranges::any_of(survey_.sightings, [&](const Sighting& sighting) {
             return sighting.file.id == rotated.place().file && !sighting.is_log();
           });
  }

  bool is_unseen(const LogFile& file) {
    if (file.born <= generations_.read_through()) return false;
    if (accounted_.empty()) {
      accounted_ = generations_.files();
      for (const Sighting& sighting : survey_.sightings) accounted_.insert(sighting.file.id);
    }
    return !accounted_.contains(file.id);
  }

  // Logs are often rotated together. Under the follower's eyes, a file that goes on growing is another log.
  [[nodiscard]] bool may_precede(const LogFile& file, Instant begun) const {
    return survey_.was_away || file.written <= begun;
  }

  Generations& generations_;
  Neighbourhood& neighbourhood_;
  const Survey& survey_;
  std::set<FileId> accounted_;
  Suspects found_;
};

}  // namespace

Suspects find_suspects(Generations& generations, Neighbourhood& neighbourhood, const Survey& survey) {
  return SuspectSearch(generations, neighbourhood, survey).run();
}

}  // namespace skewmon::internal
