#include "server/config_loader.h"

#include <sys/eventfd.h>

#include "base/error.h"

namespace skewmon::internal {
namespace {

bool a_load_was_abandoned = false;

}  // namespace

ConfigLoader::ConfigLoader()
    : done_(std::make_shared<FileDescriptor>(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK))) {
  if (!done_->is_open()) throw std::runtime_error("cannot create an eventfd: " + last_os_error());
}

ConfigLoader::~ConfigLoader() {
  if (!thread_.joinable()) return;
  thread_.detach();
  a_load_was_abandoned = true;
}

void ConfigLoader::start(const std::string& path) {
  std::packaged_task<Config()> load([path] { return load_config(path); });
  result_ = load.get_future();
  try {
    thread_ = std::thread([load = std::move(load), done = done_]() mutable {
      load();
      eventfd_write(done->get(), 1);
    });
  } catch (const std::system_error& error) {
    // A limit on threads must cost only this reload.
    std::promise<Config> failed;
    failed.set_exception(
        std::make_exception_ptr(InputError("cannot start a thread: " + error.code().message())));
    result_ = failed.get_future();
    eventfd_write(fd(), 1);
  }
}

Config ConfigLoader::take() {
  if (thread_.joinable()) thread_.join();
  eventfd_t count = 0;
  eventfd_read(fd(), &count);
  return std::exchange(result_, {}).get();
}

bool ConfigLoader::has_abandoned_a_load() { return a_load_was_abandoned; }

}  // namespace skewmon::internal
