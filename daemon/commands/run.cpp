#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <climits>
#include <filesystem>

#include "base/text.h"
#include "commands/commands.h"
#include "commands/flags.h"
#include "file_limit.h"
#include "server/machine_clock.h"
#include "server/network_rules.h"
#include "server/server.h"
#include "terminal.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

HostId own_host(const Hosts& hosts, const std::string& given) {
  if (!given.empty())
    return read_flag("--host", given, [&](const std::string& name) { return hosts.host_named(name); });
  std::array<char, HOST_NAME_MAX + 1> buffer{};
  gethostname(buffer.data(), buffer.size() - 1);
  const std::string_view machine = buffer.data();
  for (const std::string_view name : {machine, machine.substr(0, machine.find('.'))}) {
    if (const std::optional<HostId> host = hosts.find_host(name)) return *host;
  }
  if (hosts.size() == 1) return 0;
  throw InputError("no host of the file has this machine's name, " + quote(machine) +
                   "; give --host, or for the service set SKEWMON_HOST in /etc/default/skewmon");
}

void start_logging(const std::string& level) {
  spdlog::set_default_logger(spdlog::stderr_color_mt(
      "skewmon", uses_colour(stderr) ? spdlog::color_mode::always : spdlog::color_mode::never));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %^%l%$: %v", spdlog::pattern_time_type::utc);
  spdlog::set_level(spdlog::level::from_str(level));
}

void warn_of_old_origin(const Config& config) {
  if (!config.origin || read_clocks({}).wall - *config.origin < kHour) return;
  for (const PropertyPtr& property : config.properties) {
    if (!property->times_its_start()) continue;
    spdlog::warn(
        "property {} counts time from the origin, {}, so a new directory reports every deadline since then; "
        "leave `origin` out to count from the first start",
        quote(property->name()), to_text(*config.origin));
  }
}

void harden_process() {
  // A closed log pipe or a file-size limit must be an error to report, not a reason to die.
  std::ignore = std::signal(SIGPIPE, SIG_IGN);
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);
  // ZeroMQ aborts when it runs out of descriptors while accepting a client.
  allow_many_open_files();
}

}  // namespace

int run_command(const RunArguments& arguments) {
  start_logging(arguments.log_level);
  harden_process();
  Config config = load_config(arguments.config);
  for (const std::string& warning : config.warnings()) spdlog::warn("{}", printable(warning));
  if (!arguments.replay) warn_of_old_origin(config);
  check_network_rules(config);
  if (!config.daemon.socket_group.empty()) group_named(config.daemon.socket_group);
  config.path = std::filesystem::absolute(config.path);
  ServerOptions options{arguments.directory, arguments.key_file, {}, arguments.replay};
  if (!arguments.clock_offset.empty())
    options.clock_offset = read_flag("--clock-offset", arguments.clock_offset, parse_duration);
  Server(config, own_host(*config.hosts, arguments.host), options).run();
  return 0;
}

}  // namespace skewmon::internal
