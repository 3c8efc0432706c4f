#include "follow/neighbourhood.h"

#include <fnmatch.h>

#include <algorithm>
#include <numeric>

#include "follow/rotation_names.h"

namespace skewmon::internal {
namespace {

using Path = std::filesystem::path;

bool has_wildcards(const Path& name) { return name.native().find_first_of("*?[") != std::string::npos; }

bool matches(const Path& glob, const Path& name) {
  return fnmatch(glob.c_str(), name.c_str(), FNM_PERIOD | FNM_PATHNAME) == 0;
}

std::vector<std::string> names_in(const Path& folder) {
  std::vector<std::string> names;
  std::error_code failed;
  for (std::filesystem::directory_iterator entry(folder, failed); !failed && entry != end(entry);
       entry.increment(failed)) {
    names.push_back(entry->path().filename());
  }
  return names;
}

Path resolved(const Path& path) {
  std::error_code failed;
  Path real = path;
  // A link dangles between the renaming of its target and the making of the next.
  for (int hops = 0; hops < 8 && is_symlink(real, failed); ++hops)
    real = real.parent_path() / read_symlink(real, failed);
  real = weakly_canonical(real, failed);
  return failed ? path : real;
}

void add_files(const Path& folder, std::vector<LogFile>& files) {
  for (const std::string& name : names_in(folder)) {
    if (std::optional<LogFile> file = LogFile::at(folder / name)) files.push_back(std::move(*file));
  }
}

std::vector<LogFile> last_written_first(std::vector<LogFile> files) {
  std::sort(files.begin(), files.end(), [](const LogFile& a, const LogFile& b) {
    return std::tie(a.written, a.size) > std::tie(b.written, b.size);
  });
  return files;
}

}  // namespace

bool is_glob(const Path& name) {
  std::error_code ignored;
  return has_wildcards(name) && !exists(name, ignored);
}

Neighbourhood::Neighbourhood(Path name, Filter filter)
    : name_(std::move(name)), is_glob_(internal::is_glob(name_)), filter_(std::move(filter)) {}

std::vector<Sighting> Neighbourhood::survey(const std::set<std::string>& other_folders, Instant now) {
  now_ = now;
  effort_ = listings_.size();
  around_.reset();
  below_.reset();
  bool is_stale = listings_.empty() || other_folders != other_folders_ || has_changed();
  for (bool is_fresh = false;; is_stale = true) {
    if (is_stale) {
      other_folders_ = other_folders;
      name_files();
      is_fresh = true;
    }
    std::vector<Sighting> sightings;
    bool is_as_listed = true;
    for (const Name& name : names_) {
      std::optional<LogFile> file = LogFile::at(name.path);
      is_as_listed &= name.path != name.log || name.target == (file ? file->id : 0);
      if (file) sightings.push_back({std::move(*file), name.log});
    }
    effort_ += names_.size();
    if (is_as_listed || is_fresh) return sightings;
  }
}

bool Neighbourhood::has_changed() const {
  return std::any_of(listings_.begin(), listings_.end(), [](const auto& entry) {
    const auto& [path, listing] = entry;
    const std::optional<LogFile> folder = LogFile::folder_at(path);
    if (!folder || !listing.folder) return folder || listing.folder;
    return !listing.is_final || !folder->is_as(*listing.folder) || folder->changed != listing.folder->changed;
  });
}

const std::vector<std::string>& Neighbourhood::list(const Path& folder) {
  const auto [entry, is_new] = listings_.try_emplace(folder);
  Listing& listing = entry->second;
  if (!is_new) return listing.names;
  listing.folder = LogFile::folder_at(folder);
  if (listing.folder) {
    const Instant changed = listing.folder->changed;
    const Duration tick = changed.ns % kSecond.ns == 0 ? 2 * kSecond : 2 * kFileClockLag;
    listing.is_final = now_ > changed + tick || now_ < changed - tick;
    listing.names = names_in(folder);
  }
  effort_ += listing.names.size();
  return listing.names;
}

std::set<Path> Neighbourhood::expand() {
  std::set<Path> found{Path()};
  for (const Path& part : name_) {
    std::set<Path> longer;
    for (const Path& folder : found) {
      if (!has_wildcards(part)) {
        longer.insert(folder / part);
        continue;
      }
      for (const std::string& name : list(folder)) {
        if (fnmatch(part.c_str(), name.c_str(), FNM_PERIOD) == 0) longer.insert(folder / name);
      }
    }
    found = std::move(longer);
  }
  return found;
}

std::set<Path> Neighbourhood::matching_logs() {
  const std::set<Path> matched = expand();
  std::set<Path> logs = matched;
  // A log may have no file at the moment, and still have rotations. But "app-1" need not be one of "app".
  for (const auto& [folder, listing] : listings_) {
    for (const std::string& name : listing.names) {
      const std::vector<std::string_view> origins = logs_rotated_to(name);
      if (origins.empty()) continue;
      const Path log = folder / origins.back();
      if (matches(name_, log) && (log.has_extension() || !matched.contains(folder / name))) logs.insert(log);
    }
  }
  const std::set<Path> named = logs;
  std::erase_if(logs, [&](const Path& path) {
    return is_packed_name(path.native()) ||
           std::ranges::any_of(logs_rotated_to(path.native()),
                               [&](std::string_view log) { return named.contains(log); });
  });
  if (filter_) filter_(logs);
  return logs;
}

void Neighbourhood::name_files() {
  listings_.clear();
  homes_.clear();
  names_.clear();
  const std::set<Path> logs = is_glob_ ? matching_logs() : std::set{name_};
  for (const Path& log : logs) {
    list(log.parent_path());
    const std::optional<LogFile> file = LogFile::at(log);
    names_.push_back({log, log, file ? file->id : 0});
  }
  name_rotations(logs);
}

void Neighbourhood::name_rotations(const std::set<Path>& logs) {
  using Logs = std::map<std::string, Path, std::less<>>;  // by the name of the file
  std::map<Path, Logs> by_folder;
  Logs anywhere;
  for (const Path& log : logs) {
    for (const Path& path : {resolved(log.parent_path()) / log.filename(), resolved(log)}) {
      by_folder[path.parent_path()].emplace(path.filename(), log);
      anywhere.emplace(path.filename(), log);
    }
  }
  for (const std::string& folder : other_folders_) by_folder.try_emplace(folder, anywhere);
  for (const auto& [folder, here] : by_folder) {
    homes_.insert(folder);
    for (const std::string& name : list(folder)) {
      if (here.contains(name)) continue;
      for (const std::string_view origin : logs_rotated_to(name)) {
        const auto log = here.find(origin);
        if (log == here.end()) continue;
        names_.push_back({folder / name, log->second});
        break;
      }
    }
  }
}

const std::vector<LogFile>& Neighbourhood::files_around() {
  if (around_) return *around_;
  std::vector<LogFile> files;
  for (const Path& folder : homes_) add_files(folder, files);
  return around_.emplace(last_written_first(std::move(files)));
}

const std::vector<LogFile>& Neighbourhood::files_below() {
  if (below_) return *below_;
  std::vector<LogFile> files;
  for (const Path& folder : homes_) {
    for (const std::string& name : names_in(folder)) add_files(folder / name, files);
  }
  return below_.emplace(last_written_first(std::move(files)));
}

std::vector<LogFile> Neighbourhood::other_targets(const Path& log, const Path& folder) const {
  const Path target = resolved(log);
  const Path home = target.parent_path();
  const auto [left, entered] = std::mismatch(folder.begin(), folder.end(), home.begin(), home.end());
  if (target == log || left == folder.end() || entered == home.end()) return {};
  const Path above = std::accumulate(folder.begin(), left, Path(), std::divides());
  const Path below = std::accumulate(std::next(left), folder.end(), Path(), std::divides());
  std::vector<LogFile> files;
  for (const std::string& name : names_in(above)) add_files(above / name / below, files);
  std::erase_if(files, [&](const LogFile& file) {
    const Path name = file.path.filename();
    return name != target.filename() && !(is_glob_ && matches(name_.filename(), name));
  });
  return files;
}

}  // namespace skewmon::internal
