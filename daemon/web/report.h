// The timeline page: one file with no outside asset. A report holds its data; the live page fetches it.
#pragma once

#include <fstream>
#include <string>

#include "skewmon/v1/client.pb.h"

namespace skewmon::internal {

std::string live_page();

// Written as the verdicts come, and put in its place only when it is whole.
class Report {
 public:
  // This and finish() throw InputError.
  explicit Report(std::string path);
  Report(const Report&) = delete;
  Report& operator=(const Report&) = delete;
  Report(Report&&) = delete;
  Report& operator=(Report&&) = delete;
  ~Report();

  void add(const v1::Entry& entry);
  void finish(const v1::Status& summary);

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::string draft_path_;
  std::ofstream draft_;
};

}  // namespace skewmon::internal
