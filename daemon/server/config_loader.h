// Reads and analyses the TOML file on a thread of its own, since a heavy automaton takes seconds.
#pragma once

#include <future>
#include <thread>

#include "base/file.h"
#include "config/config.h"

namespace skewmon::internal {

class ConfigLoader {
 public:
  ConfigLoader();
  ConfigLoader(const ConfigLoader&) = delete;
  ConfigLoader& operator=(const ConfigLoader&) = delete;
  ConfigLoader(ConfigLoader&&) = delete;
  ConfigLoader& operator=(ConfigLoader&&) = delete;
  // A load cannot be interrupted and may never end, so one that is under way is abandoned.
  ~ConfigLoader();

  // One load at a time. Its thread inherits the caller's signal mask.
  void start(const std::string& path);
  // From start() until take().
  [[nodiscard]] bool is_loading() const { return result_.valid(); }
  // Readable once take() will not wait.
  [[nodiscard]] int fd() const { return done_->get(); }
  // Throws what load_config() threw.
  Config take();

  // If so, the process must end without destroying statics, which that thread may be using.
  static bool has_abandoned_a_load();

 private:
  std::shared_ptr<const FileDescriptor> done_;  // shared with the thread, which may outlive this
  std::future<Config> result_;
  std::thread thread_;
};

}  // namespace skewmon::internal
