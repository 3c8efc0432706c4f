#include <fmt/core.h>
#include <re2/re2.h>

#include <filesystem>

#include "base/text.h"
#include "commands/commands.h"
#include "config/config.h"
#include "server/keys.h"
#include "server/network_rules.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

constexpr int kFirstPort = 7401;

struct NewHost {
  std::string name;
  std::string address;
  std::string public_key;
};

std::vector<NewHost> parse_hosts(const std::vector<std::string>& words) {
  static const RE2 kHost(R"((\w[\w.-]*)(?:=(?:tcp://)?([\w.-]+|\[[0-9A-Fa-f:.]+\])(?::(\d+))?)?)");
  std::vector<NewHost> hosts;
  for (const std::string& word : words) {
    std::string name;
    std::string machine;
    std::string port;
    if (!RE2::FullMatch(word, kHost, &name, &machine, &port)) {
      throw InputError(quote(word) +
                       " does not name a host; write NAME or NAME=ADDRESS[:PORT], as in api=10.0.0.1");
    }
    if (machine == "0.0.0.0" || machine == "[::]")
      throw InputError(quote(word) + " is no address that a peer can reach; give the machine's own");
    const std::string prefix = "tcp://" + (machine.empty() ? "127.0.0.1" : machine) + ":";
    const auto neighbours = std::count_if(hosts.begin(), hosts.end(),
                                          [&](const NewHost& h) { return h.address.starts_with(prefix); });
    // A stand-in key, so that the file can be checked before any real one is written.
    hosts.push_back({name, prefix + (port.empty() ? std::to_string(kFirstPort + neighbours) : port),
                     fmt::format("{:040}", hosts.size())});
  }
  return hosts;
}

void require_reachable(const std::vector<NewHost>& hosts) {
  const auto is_local = [](const NewHost& host) { return Endpoint::parse(host.address).is_loopback(); };
  if (const auto local = std::find_if(hosts.begin(), hosts.end(), is_local);
      local != hosts.end() && !std::all_of(hosts.begin(), hosts.end(), is_local)) {
    throw InputError(fmt::format(
        "host {} would be on loopback, where the other machines cannot reach it; write {}=ADDRESS",
        quote(local->name), local->name));
  }
}

std::string starter_file(const std::vector<NewHost>& hosts) {
  std::string text =
      "# Every daemon reads this same file, and its own secret key from HOST.key beside it.\n"
      "# After a change, run `skewmon validate`.\n";
  for (const NewHost& host : hosts) {
    const bool is_first = &host == &hosts.front();
    const char* actions =
        is_first ? (hosts.size() == 1 ? R"("request", "reply")" : R"("request")") : R"("reply")";
    const auto comment = [&](const char* words) {
      return is_first ? fmt::format("# {}\n", words) : std::string();
    };
    text += fmt::format("\n[[host]]\nname = \"{}\"\n", host.name);
    const auto add = [&](const char* words, const char* key, const std::string& value) {
      text += fmt::format("{}{} = {}\n", comment(words), key, value);
    };
    add("Where the other daemons reach this one.", "address", '"' + host.address + '"');
    text += fmt::format("public_key = \"{}\"\n", host.public_key);
    add("The most that its clock is ever off, plus the delay from an event to `emit`.", "skew", R"("50ms")");
    add("The most that its clock runs fast or slow. chrony may slew by 8.3% unless `maxslewrate` is set.",
        "drift", R"("10%")");
    add("How much the delay from an event to `emit` can vary. A client library needs far less.", "jitter",
        R"("20ms")");
    add("The events that happen on it.", "actions", fmt::format("[{}]", actions));
    text += comment("For metrics and a live timeline, add: http = \"127.0.0.1:9401\"");
  }
  return text + R"(
# Each request gets a reply with the same key within two seconds.
[[property]]
name = "reply-in-time"
per_key = true
pattern = "response"
trigger = "request"
response = "reply"
within = "2s"
# A reply never really precedes its request, whatever the clocks say.
causes = [["request", "reply"]]
)";
}

}  // namespace

int init_command(const std::string& config, const std::vector<std::string>& hosts) {
  std::vector<NewHost> new_hosts = parse_hosts(hosts);
  parse_config(starter_file(new_hosts), "");
  require_reachable(new_hosts);
  std::vector<std::string> paths{config};
  for (const NewHost& host : new_hosts) paths.push_back(default_key_file(config, host.name));
  for (const std::string& path : paths) {
    if (std::error_code ignored; std::filesystem::exists(path, ignored)) {
      throw InputError(
          printable(path) +
          " exists already, so nothing was written; remove it, or give --config in another folder");
    }
  }
  for (NewHost& host : new_hosts)
    host.public_key = create_key_file(default_key_file(config, host.name)).public_key;
  write_new_file(config, starter_file(new_hosts), 0644);
  for (const std::string& path : paths) print("wrote " + printable(path) + "\n");
  print(
      fmt::format("Give each machine the TOML file and its own key. To start the first daemon:\n  skewmon "
                  "run --config {0} --host {1} --dir {1}\n",
                  printable(config), new_hosts.front().name));
  return 0;
}

}  // namespace skewmon::internal
