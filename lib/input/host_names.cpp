#include "input/host_names.h"

#include <fmt/core.h>
#include <fnmatch.h>
#include <re2/re2.h>

#include <algorithm>
#include <filesystem>

#include "base/text.h"

namespace skewmon::internal {
namespace {

size_t spelled_out(std::string glob) {
  static const RE2 kClass(R"(\[[^\]]+\])");
  RE2::GlobalReplace(&glob, kClass, "?");
  // A letter says more than a "?", which says more than a "*".
  return 2 * glob.size() - std::count(glob.begin(), glob.end(), '?') -
         2 * std::count(glob.begin(), glob.end(), '*');
}

template <typename Matches>
const HostGlob* best_glob(const std::vector<HostGlob>& globs, const std::string& name, Matches matches) {
  const HostGlob* best = nullptr;
  const HostGlob* rival = nullptr;
  for (const HostGlob& glob : globs) {
    if (!matches(glob.glob)) continue;
    if (best == nullptr || spelled_out(glob.glob) > spelled_out(best->glob)) {
      best = &glob;
      rival = nullptr;
    } else if (spelled_out(glob.glob) == spelled_out(best->glob) && glob.host != best->host) {
      rival = &glob;
    }
  }
  if (rival == nullptr) return best;
  throw InputError(fmt::format("{} matches both {} at {} and {} at {}, which are of two hosts; narrow one",
                               quote(name), quote(best->glob), best->source.text(), quote(rival->glob),
                               rival->source.text()));
}

bool matches_end_of(const std::string& glob, const std::string& path) {
  for (size_t start = 0;;) {
    if (fnmatch(glob.c_str(), &path[start], FNM_PATHNAME) == 0) return true;
    const size_t slash = path.find('/', start);
    if (slash == std::string::npos) return false;
    start = slash + 1;
  }
}

}  // namespace

const HostGlob* HostNames::alias_of(const std::string& name) const {
  return best_glob(aliases, name, [&](const std::string& glob) {
    return fnmatch(glob.c_str(), name.c_str(), FNM_CASEFOLD) == 0;
  });
}

const HostGlob* HostNames::tie_of(const std::string& path) const {
  if (files.empty() || path.empty()) return nullptr;
  std::error_code unknown;
  const std::string whole = std::filesystem::absolute(path, unknown).lexically_normal();
  const std::string unrotated = without_rotation(whole);
  return best_glob(files, path, [&](const std::string& glob) {
    const std::string normal = std::filesystem::path(glob).lexically_normal();
    return matches_end_of(normal, whole) || matches_end_of(normal, unrotated);
  });
}

std::string without_rotation(const std::string& path) {
  static const RE2 kCompressed(R"(\.(?:gz|zstd?)$)", RE2::Latin1);
  // A number counts only after an extension, since "10.0.0.1" and "web-2" are names.
  static const RE2 kNumbered(R"((\.[A-Za-z]+)\.(?:\d{1,5}|old)$)", RE2::Latin1);
  static const RE2 kDated(R"([-._](?:19|20)\d\d-?[01]\d-?[0-3]\d(?:[-._T]?\d)*((?:\.[A-Za-z]+)?)$)",
                          RE2::Latin1);
  std::string name = path;
  RE2::Replace(&name, kCompressed, "");
  if (!RE2::Replace(&name, kDated, R"(\1)")) RE2::Replace(&name, kNumbered, R"(\1)");
  return name;
}

}  // namespace skewmon::internal
