// The subcommands. Each returns the exit code, or throws: InputError for exit 2, anything else for exit 1.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace skewmon::internal {

struct RunArguments {
  std::string config;
  std::string host;
  std::string directory;
  std::string key_file;
  std::string clock_offset;
  std::string log_level = "info";
  bool replay = false;
};
int run_command(const RunArguments& arguments);

struct EmitArguments {
  std::string directory;
  std::string action;
  std::string key;
  std::string time;
  std::string instance;
  std::string skew;
  bool from_stdin = false;
  std::vector<std::string> follow;
  std::string config;
  bool json = false;
};
int emit_command(const EmitArguments& arguments);
int follow_command(const EmitArguments& arguments);

struct WatchArguments {
  std::string directory;
  bool from_start = false;
  uint64_t from = 0;
  std::string until;
  bool json = false;
};
int watch_command(const WatchArguments& arguments);

int status_command(const std::string& directory, bool json);

struct CheckArguments {
  std::string config;
  std::vector<std::string> files;
  bool partial = false;
  std::string until;
  bool json = false;
  std::string format;
  std::string sort_within;
  std::string time_format;
  std::string time_zone;
  std::string report;
};
int check_command(const CheckArguments& arguments);

int validate_command(const std::string& config, bool json);
int draw_command(const std::string& config, const std::string& property);
int keygen_command(const std::string& file);
int init_command(const std::string& config, const std::vector<std::string>& hosts);
int demo_command(bool json);

}  // namespace skewmon::internal
