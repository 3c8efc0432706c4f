#include <CLI/CLI.hpp>
#include <filesystem>
#include <functional>

#include "base/error.h"
#include "base/text.h"
#include "base/version.h"
#include "client/sockets.h"
#include "commands/commands.h"
#include "commands/spans.h"
#include "server/config_loader.h"
#include "terminal.h"

namespace skewmon::internal {
namespace {

constexpr int kFailure = 1;
constexpr int kInputError = 2;

std::string default_config() {
  if (const char* chosen = secure_getenv("SKEWMON_CONFIG"); chosen != nullptr && *chosen != 0) return chosen;
  std::error_code ignored;
  return std::filesystem::exists("skewmon.toml", ignored) ? "skewmon.toml" : "/etc/skewmon/skewmon.toml";
}

class CommandLine {
 public:
  CommandLine() : app_("Monitors timing properties across hosts whose clocks disagree.", "skewmon") {
    app_.set_version_flag("--version", "skewmon " + std::string(kRelease));
    app_.require_subcommand(0, 1);
    app_.footer("Example:\n  skewmon demo\n\nEach command has a --help of its own. See also `man skewmon`.");
    add_daemon_commands();
    add_client_commands();
    add_check();
    add_spans();
    add_file_commands();
  }

  int run(int argc, char** argv) {
    try {
      refuse_unknown_command(argc > 1 ? argv[1] : "-");
      app_.parse(argc, argv);
      if (!action_) throw CLI::RequiredError("A command");
      const int code = action_();
      flush_output();
      return code;
    } catch (const CLI::Success& asked) {
      return app_.exit(asked);
    } catch (const CLI::Error& error) {
      const std::string command =
          app_.get_subcommands().empty() ? "" : app_.get_subcommands()[0]->get_name() + " ";
      return fail(std::string(error.what()) + "; see `skewmon " + command + "--help`", kInputError);
    } catch (const InputError& error) {
      return fail(error.what(), kInputError);
    } catch (const std::exception& error) {
      // From `check`, exit 1 would be read as a verdict.
      return fail(error.what(), app_.got_subcommand("check") ? kInputError : kFailure);
    }
  }

 private:
  static int fail(const std::string& message, int code) {
    std::ignore = std::fflush(stdout);
    tell("error: " + printable(message));
    return code;
  }

  void refuse_unknown_command(const std::string& word) {
    std::vector<std::string> names;
    for (const CLI::App* command : app_.get_subcommands({})) names.push_back(command->get_name());
    if (word.starts_with('-') || std::find(names.begin(), names.end(), word) != names.end()) return;
    throw InputError("unknown command " + quote(word) + suggest(word, names));
  }

  CLI::App* add(const std::string& name, const std::string& purpose, const std::string& example,
                std::function<int()> action) {
    CLI::App* command = app_.add_subcommand(name, purpose);
    command->footer("Example:\n  " + example);
    command->callback([this, action = std::move(action)] { action_ = action; });
    return command;
  }
  static CLI::Option* add_config(CLI::App* command, std::string& value) {
    value = default_config();
    return command
        ->add_option("-c,--config", value,
                     "The cluster's TOML file [$SKEWMON_CONFIG, ./skewmon.toml or /etc/skewmon/skewmon.toml]")
        ->type_name("FILE");
  }
  static void add_directory(CLI::App* command, std::string& value) {
    value = default_directory();
    command->add_option("-d,--dir", value, "The daemon's directory [$SKEWMON_DIR or /var/lib/skewmon]")
        ->type_name("DIR");
  }
  static void add_json(CLI::App* command, bool& value) {
    command->add_flag("--json", value, "Print JSON Lines");
  }

  void add_daemon_commands() {
    CLI::App* run =
        add("run", "Run this host's daemon", "skewmon run --config skewmon.toml --host api --dir /tmp/api",
            [this] { return run_command(run_); });
    add_config(run, run_.config);
    run->add_option("--host", run_.host,
                    "Which host of the file this is [$SKEWMON_HOST or the machine's name]")
        ->type_name("NAME")
        ->envname("SKEWMON_HOST");
    add_directory(run, run_.directory);
    run->add_option("--key", run_.key_file, "The host's secret key [HOST.key beside the TOML file]")
        ->type_name("FILE");
    run->add_flag("--replay", run_.replay, "Take stamps and heartbeats from clients, not from the clock");
    run->add_option("--clock-offset", run_.clock_offset,
                    "Add this to the clock, to try out skew on one machine")
        ->type_name("DURATION");
    run->add_option("--log-level", run_.log_level, "How much to log [info]")
        ->check(CLI::IsMember({"debug", "info", "warning", "error"}));

    add_json(add("demo", "Show three daemons giving a true, a false and an inconclusive", "skewmon demo",
                 [this] { return demo_command(json_); }),
             json_);
  }

  void add_client_commands() {
    CLI::App* emit =
        add("emit", "Hand events to this host's daemon",
            "skewmon emit --dir /tmp/api request --key r17\n  skewmon emit --follow /var/log/api.log",
            [this] { return emit_.follow.empty() ? emit_command(emit_) : follow_command(emit_); });
    add_directory(emit, emit_.directory);
    CLI::Option* action =
        emit->add_option("action", emit_.action, "One event, which happens now")->type_name("");
    emit->add_option("-k,--key", emit_.key, "Its key")->type_name("KEY")->needs(action);
    emit->add_option("--time", emit_.time, "Its own stamp, for a daemon with `lateness` or --replay")
        ->type_name("TIME")
        ->needs(action);
    emit->add_option("--instance", emit_.instance, "Whose clock stamped it, for a host with `pool`")
        ->type_name("NAME")
        ->needs(action);
    emit->add_option("--skew", emit_.skew, "Its own skew, for a host with `skew_from`")
        ->type_name("DURATION")
        ->needs(action);
    CLI::Option* lines =
        emit->add_flag("--stdin", emit_.from_stdin, "Read events as JSON Lines")->excludes(action);
    CLI::Option* follow =
        emit->add_option("--follow", emit_.follow, "Read growing logs with the file's rules, until stopped")
            ->type_name("FILE")
            ->excludes(action, lines);
    emit->add_option("-c,--config", emit_.config, "Where the rules are [the daemon's TOML file]")
        ->type_name("FILE")
        ->needs(follow);
    add_json(emit, emit_.json);

    CLI::App* watch =
        add("watch", "Print the verdicts of this host's daemon as they come",
            "skewmon watch --dir /tmp/api --from-start --json", [this] { return watch_command(watch_); });
    add_directory(watch, watch_.directory);
    CLI::Option* start =
        watch->add_flag("--from-start", watch_.from_start, "Begin with the oldest verdict kept");
    watch->add_option("--from", watch_.from, "Begin with the line of this number")
        ->type_name("NUMBER")
        ->check(CLI::Range(uint64_t{1}, uint64_t{INT64_MAX}).description(""))
        ->excludes(start);
    watch
        ->add_option("--until", watch_.until,
                     "Exit once every property is reported up to this date, or \"now\"")
        ->type_name("TIME");
    add_json(watch, watch_.json);

    CLI::App* status =
        add("status", "Show each property's verdict and frontier, and each peer",
            "skewmon status --dir /tmp/api", [this] { return status_command(directory_, json_); });
    add_directory(status, directory_);
    add_json(status, json_);
  }

  void add_check() {
    CLI::App* check =
        add("check", "Monitor recorded traces or logs. Exits 1 on a false, else 3 on a doubt, else 0",
            "skewmon check --config skewmon.toml --report report.html api.log worker.log",
            [this] { return check_command(check_); });
    add_config(check, check_.config);
    check
        ->add_option(
            "files", check_.files,
            "JSON Lines, CSV, timed words, logs or spans, or directories of them; - is standard input")
        ->type_name("FILE")
        ->required();
    CLI::Option* partial =
        check->add_flag("--partial", check_.partial, "Each host is complete through its own last line only");
    check->add_option("--until", check_.until, "Every host is complete through this stamp")
        ->type_name("TIME")
        ->excludes(partial);
    check->add_option("--format", check_.format, "The files' format [detected]")
        ->check(CLI::IsMember({"jsonl", "csv", "words", "log"}));
    check
        ->add_option("--sort-within", check_.sort_within,
                     "Sort each host's lines that are out of order by up to this")
        ->type_name("DURATION");
    check->add_option("--time-format", check_.time_format, "How times are spelt, as for strftime")
        ->type_name("FORMAT");
    check->add_option("--time-zone", check_.time_zone, "The zone of times that have no offset")
        ->type_name("ZONE");
    check->add_option("--report", check_.report, "Also write a page with a timeline for each verdict")
        ->type_name("FILE");
    add_json(check, check_.json);
  }

  void add_spans() {
    CLI::App* spans = add(
        "spans",
        "List the services, operations and kinds in a trace export, or print a starter TOML file for one "
        "call",
        "skewmon spans trace.json\n  skewmon spans trace.json --call /search.Search/Nearby > skewmon.toml",
        [this] { return spans_command(spans_); });
    spans
        ->add_option("files", spans_.files,
                     "OTLP, Jaeger or Zipkin JSON, or directories of it; - is standard input")
        ->type_name("FILE")
        ->required();
    spans->add_option("--call", spans_.call, "Print a starter TOML file for the call of this name")
        ->type_name("NAME");
    spans->add_option("--service", spans_.service, "Only this service")->type_name("NAME");
    add_json(spans, spans_.json);
  }

  void add_file_commands() {
    CLI::App* validate = add("validate", "Report the errors and warnings of a TOML file",
                             "skewmon validate --config skewmon.toml",
                             [this] { return validate_command(name_.empty() ? config_ : name_, json_); });
    CLI::Option* config = add_config(validate, config_);
    validate->add_option("file", name_, "The same as --config")->type_name("FILE")->excludes(config);
    add_json(validate, json_);

    CLI::App* draw = add("draw", "Print a property as Graphviz",
                         "skewmon draw --config skewmon.toml reply-in-time | dot -Tsvg > out.svg",
                         [this] { return draw_command(config_, name_); });
    add_config(draw, config_);
    draw->add_option("property,--property", name_, "Its name [every property]")->type_name("NAME");

    CLI::App* init = add("init", "Write a starter TOML file, and a secret key for each host",
                         "skewmon init api=10.0.0.1 worker=10.0.0.2",
                         [this] { return init_command(new_config_, hosts_); });
    init->add_option("-c,--config", new_config_, "The file to write [skewmon.toml]")->type_name("FILE");
    init->add_option("hosts", hosts_, "NAME for loopback, or NAME=ADDRESS[:PORT]")
        ->type_name("HOST")
        ->required();

    add("keygen", "Write a secret key, and print its public key for the TOML file", "skewmon keygen api.key",
        [this] { return keygen_command(name_); })
        ->add_option("file", name_, "The file to write")
        ->type_name("FILE")
        ->required();
  }

  CLI::App app_;
  std::function<int()> action_;
  RunArguments run_;
  EmitArguments emit_;
  WatchArguments watch_;
  CheckArguments check_;
  SpansArguments spans_;
  std::string config_;
  std::string new_config_ = "skewmon.toml";
  std::string directory_;
  std::string name_;
  std::vector<std::string> hosts_;
  bool json_ = false;
};

}  // namespace
}  // namespace skewmon::internal

// NOLINTNEXTLINE(bugprone-exception-escape): run() catches all; only a mistake in defining the options
// throws.
int main(int argc, char** argv) {
  const int code = skewmon::internal::CommandLine().run(argc, argv);
  if (skewmon::internal::ConfigLoader::has_abandoned_a_load()) std::_Exit(code);
  return code;
}
