#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "fuzz/targets.h"

namespace skewmon::internal {
namespace {

TEST(FuzzCorpus, SeedsAndPastFindingsAreAtWorstRefused) {
  for (const auto& [name, target] : fuzz_targets()) {
    int files = 0;
    for (const auto& file :
         std::filesystem::directory_iterator(SKEWMON_SOURCE_DIR "/tests/fuzz/corpus/" + name)) {
      std::stringstream bytes;
      bytes << std::ifstream(file.path(), std::ios::binary).rdbuf();
      EXPECT_NO_THROW(target(bytes.str())) << file.path();
      ++files;
    }
    EXPECT_GT(files, 0) << name;
  }
}

}  // namespace
}  // namespace skewmon::internal
