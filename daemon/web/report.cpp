#include "web/report.h"

#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <filesystem>

#include "base/error.h"
#include "base/file.h"
#include "base/text.h"
#include "report/entry_output.h"
#include "report/status_output.h"
#include "web/page_text.h"

namespace skewmon::internal {
namespace {

// The page up to where a report's data goes, and from there on.
std::pair<std::string, std::string> page_halves() {
  constexpr std::string_view kData = "<!-- data -->";
  const std::string page = absl::StrReplaceAll(
      as_absl(kPageHtml), {{"/* style */", as_absl(kPageStyle)}, {"/* script */", as_absl(kPageScript)}});
  const size_t data = page.find(kData);
  return {page.substr(0, data), page.substr(data + kData.size())};
}

// JSON has "<" in strings alone, and without it nothing can end the element that holds the data.
std::string inert(const std::string& json) { return absl::StrReplaceAll(json, {{"<", "\\u003c"}}); }

}  // namespace

std::string live_page() {
  const auto [before, after] = page_halves();
  return before + after;
}

Report::Report(std::string path)
    : path_(std::move(path)), draft_path_(fmt::format("{}.{}.part", path_, getpid())) {
  // Renaming over a device, such as /dev/null, would replace it.
  if (std::error_code ignored;
      std::filesystem::exists(path_, ignored) && !std::filesystem::is_regular_file(path_, ignored)) {
    throw InputError("the report " + quote(path_) + " is not a plain file; name one");
  }
  draft_.open(draft_path_);
  draft_ << page_halves().first << R"(<script type="application/x-ndjson" id="entries">)" << '\n';
  if (!draft_) fail();
}

Report::~Report() { unlink(draft_path_.c_str()); }

void Report::add(const v1::Entry& entry) { draft_ << inert(to_json(entry)) << '\n'; }

void Report::finish(const v1::Status& summary) {
  draft_ << R"(</script><script type="application/json" id="status">)" << inert(to_json(summary))
         << "</script>" << page_halves().second;
  draft_.close();
  if (!draft_ || rename(draft_path_.c_str(), path_.c_str()) != 0) fail();
}

void Report::fail() const {
  throw InputError(
      fmt::format("cannot write the report {}: {}; check its folder", printable(path_), last_os_error()));
}

}  // namespace skewmon::internal
