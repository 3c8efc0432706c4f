#include "trace/line_hosts.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <filesystem>

#include "base/hash.h"
#include "base/limits.h"
#include "base/text.h"

namespace skewmon::internal {
namespace {

constexpr size_t kMostKnownNames = 16'384;

// An instance for a file, which leaves room for the line's own.
std::string instance_of_file(const std::string& path) {
  const std::string name = printable(without_rotation(std::filesystem::path(path).lexically_normal()));
  return name.size() <= kLongestInstance * 3 / 4 ? name : fmt::format("file {:016x}", stable_hash(name));
}

// As "pod-*.log" does, and "merged.log*" does not.
bool stands_for_several_logs(std::string_view glob) {
  const size_t wildcard = glob.find_first_of("*?[");
  const size_t extension = glob.find('.', glob.rfind('/') + 1);
  return wildcard < extension;
}

}  // namespace

LineHosts::LineHosts(const Config& config, std::string path, FullNames& full_names)
    : config_(config), path_(std::move(path)), full_names_(full_names) {
  if (const HostGlob* tie = config.host_names.tie_of(path_))
    tied_ = machine(tie->host, stands_for_several_logs(tie->glob) ? instance_of_file(path_) : "");
}

const LineHost* LineHosts::find(std::string_view name) {
  auto found = known_.find(as_absl(name));
  if (found == known_.end()) {
    if (name.size() > kLongestInstance) return nullptr;
    if (known_.size() == kMostKnownNames) known_.clear();
    found = known_.emplace(name, look_up(std::string(name))).first;
  }
  return found->second ? &*found->second : nullptr;
}

const LineHost& LineHosts::named(std::string_view name) {
  if (const LineHost* found = find(name)) return *found;
  std::vector<std::string> names;
  for (HostId host = 0; host < config_.hosts->size(); ++host) names.push_back((*config_.hosts)[host].name);
  throw InputError(
      "unknown host " + quote(name) + suggest(name, names) +
      (nearest_name(name, names) == nullptr ? "; declare it, or add it to a host's `aliases`" : ""));
}

std::optional<LineHost> LineHosts::look_up(const std::string& name) {
  if (const std::optional<HostId> host = config_.hosts->find_host(name)) return LineHost{*host, {}};
  const HostGlob* alias = config_.host_names.alias_of(name);
  if (alias == nullptr || alias->glob == "*") {
    if (const std::optional<HostId> host = by_domain_name(name)) return machine(*host, name);
  }
  return alias == nullptr ? std::nullopt : std::optional(machine(alias->host, name));
}

std::optional<HostId> LineHosts::by_domain_name(std::string name) {
  if (name.ends_with('.')) name.pop_back();
  const std::string label = name.substr(0, name.find('.'));
  // An address has no first label.
  if (label == name || label.find_first_not_of("0123456789") == std::string::npos) return std::nullopt;
  std::optional<HostId> host = config_.hosts->find_host(label);
  if (!host) host = config_.hosts->find_host(absl::AsciiStrToLower(label));
  if (!host || (*config_.hosts)[*host].clock.pool) return host;
  absl::AsciiStrToLower(&name);
  if (const std::string& first = full_names_.try_emplace(*host, name).first->second; first != name) {
    throw InputError(fmt::format(
        "both {} and {} could be host {}; if they are one machine, list both in its `aliases`, and if not, "
        "declare each",
        quote(first), quote(name), quote((*config_.hosts)[*host].name)));
  }
  return host;
}

LineHost LineHosts::machine(HostId host, std::string name) const {
  return {host, (*config_.hosts)[host].clock.pool ? std::move(name) : std::string()};
}

std::optional<HostId> LineHosts::namesake() const {
  if (path_.empty()) return std::nullopt;
  const std::filesystem::path path = std::filesystem::path(without_rotation(path_)).lexically_normal();
  const auto host_in = [&](std::filesystem::path name) {
    while (!config_.hosts->find_host(name.native()) && name.has_extension()) name = name.stem();
    return config_.hosts->find_host(name.native());
  };
  const std::optional<HostId> of_file = host_in(path.filename());
  const std::optional<HostId> of_folder = host_in(path.parent_path().filename());
  if (of_file && of_folder && of_file != of_folder) return std::nullopt;
  return of_file ? of_file : of_folder;
}

DetailTexts details_on(std::string_view machine, const DetailTexts* details, std::string& storage) {
  DetailTexts placed = details == nullptr ? DetailTexts{} : *details;
  if (machine.empty()) return placed;
  storage = machine;
  if (!placed.instance.text.empty()) storage.append("/").append(placed.instance.text);
  placed.instance.text = storage;
  return placed;
}

}  // namespace skewmon::internal
