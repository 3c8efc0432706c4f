#include "server/receiver_access.h"

#include <fmt/core.h>

#include <filesystem>

#include "base/text.h"
#include "input/line_reader.h"

namespace skewmon::internal {
namespace {

constexpr size_t kShortestToken = 16;

}  // namespace

ReceiverAccess ReceiverAccess::load(const Config& config, HostId self) {
  const Deployment& own = config.deployments[self];
  const auto read = [&](std::string_view key, const std::string& path) -> std::string {
    if (path.empty()) return {};
    try {
      std::string text = read_text_file(std::filesystem::absolute(config.path).parent_path() / path);
      if (trimmed(text).empty()) throw InputError(quote(path) + " is empty");
      return text;
    } catch (const InputError& error) {
      own.source.fail(fmt::format("`{}`: {}", key, error.what()));
    }
  };
  const ReceiverSettings& settings = own.receiver;
  ReceiverAccess access{
      settings.address,
      std::string(trimmed(read("otlp_token_file", settings.token_file))),
      {read("otlp_certificate_file", settings.certificate_file), read("otlp_key_file", settings.key_file)}};
  const auto is_visible = [](char c) { return c > ' ' && c <= '~'; };
  if (!settings.token_file.empty() && (access.token.size() < kShortestToken ||
                                       !std::all_of(access.token.begin(), access.token.end(), is_visible))) {
    own.source.fail(
        fmt::format("`otlp_token_file` must hold one word of {} or more ASCII characters; `openssl rand -hex "
                    "32` makes one",
                    kShortestToken));
  }
  return access;
}

}  // namespace skewmon::internal
