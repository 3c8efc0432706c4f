#include "node/judge/migration.h"

#include <gmock/gmock.h>

#include <filesystem>

#include "node/judge/checkpoint_store.h"

namespace skewmon::internal {
namespace {

// Every value, and the rows of the logs that a migration touches.
std::map<std::string, std::string> contents_of(Journal& journal, const Config& config) {
  std::map<std::string, std::string> contents;
  journal.for_each(
      "", [&](std::string_view name, std::string_view value) { contents[std::string(name)] = value; });
  for (const PropertyPtr& property : config.properties) {
    for (const char* prefix : {"property/", "checkpoint/", "published/"}) {
      const std::string log = prefix + property->name();
      for (uint64_t row = 0; const std::optional<std::string> value = next_row(journal, log, row);)
        contents[log + " row " + std::to_string(row)] = *value;
    }
  }
  return contents;
}

TEST(Migration, OneThatIsRolledBackLeavesFormat1AndCanBeMadeAgain) {
  const std::string fixture = SKEWMON_SOURCE_DIR "/tests/fixtures/journal-1";
  std::string folder = testing::TempDir() + "migration-XXXXXX";
  ASSERT_NE(mkdtemp(folder.data()), nullptr);
  const std::string path = folder + "/journal.db";
  std::filesystem::copy_file(fixture + ".db", path);
  const Config config = load_config(fixture + ".toml");

  auto journal = std::make_unique<Journal>(path, false);
  const auto original = contents_of(*journal, config);
  migrate(*journal, config, 0);
  const auto migrated = contents_of(*journal, config);
  EXPECT_EQ(journal->format(), 2);
  EXPECT_TRUE(CheckpointStore(*journal, "in-time").header().has_definition());
  journal->roll_back();

  journal.reset();
  journal = std::make_unique<Journal>(path, false);
  EXPECT_EQ(journal->format(), 1);
  EXPECT_EQ(contents_of(*journal, config), original);
  migrate(*journal, config, 0);
  journal->commit();
  EXPECT_EQ(journal->format(), 2);
  EXPECT_EQ(contents_of(*journal, config), migrated);
  journal.reset();
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace skewmon::internal
