// A follower on real files in a folder of its own. Its steady clock and its daemon are make-believe.
#pragma once

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/stat.h>
#include <zlib.h>

#include <chrono>
#include <deque>
#include <fstream>
#include <sstream>

#include "follow/followed_log.h"

namespace skewmon::internal {

inline Instant wall_now() { return {std::chrono::system_clock::now().time_since_epoch().count()}; }

// Lines that start with "#" hold no event, and one that ends with "+" goes on in the next. A number after "@"
// is a stamp, in milliseconds after `epoch`.
class FakeDaemon : public Outlet {
 public:
  struct Record {
    std::vector<std::string> events;
    std::vector<Instant> gaps;
    std::map<size_t, std::string> bookmarks;
  };

  Record journal;
  std::vector<std::string> first_lines;  // that were recalled
  std::vector<std::string> warnings;
  size_t marks = 0;
  bool is_busy = false;
  Instant epoch = wall_now();

  // Journals all but the last few pushes.
  void answer(size_t all_but = 0) {
    for (; on_their_way_.size() > all_but; on_their_way_.pop_front()) {
      const Record& push = on_their_way_.front();
      journal.events.insert(journal.events.end(), push.events.begin(), push.events.end());
      journal.gaps.insert(journal.gaps.end(), push.gaps.begin(), push.gaps.end());
      for (const auto& [slot, bookmark] : push.bookmarks) journal.bookmarks[slot] = bookmark;
    }
  }
  void lose_the_rest() {
    on_their_way_.clear();
    open_ = {};
  }

  std::unique_ptr<LineSink> sink_for(const std::filesystem::path& /*log*/) override {
    return std::make_unique<Sink>(*this);
  }
  void watch(const FileDescriptor& /*file*/) override {}
  [[nodiscard]] bool has_room() const override { return !is_busy; }
  std::string stored_bookmark(size_t slot) override { return journal.bookmarks[slot]; }
  void select(size_t slot) override {
    EXPECT_TRUE(slot == slot_ || open_.events.empty()) << "events without their bookmark";
    slot_ = slot;
  }
  [[nodiscard]] bool is_time_to_mark() const override { return open_.events.size() >= 5; }
  void mark(std::string bookmark) override {
    EXPECT_LE(bookmark.size(), 256U);
    ++marks;
    open_.bookmarks[slot_] = std::move(bookmark);
    on_their_way_.push_back(std::exchange(open_, {}));
  }
  void admit_loss(Instant since, const std::string& cause) override {
    warnings.push_back(cause);
    on_their_way_.push_back({{}, {since}, {}});
  }
  void warn(const std::string& message) override { warnings.push_back(message); }

 private:
  class Sink : public LineSink {
   public:
    explicit Sink(FakeDaemon& daemon) : daemon_(daemon) {}

    std::optional<Instant> take(std::string_view line, const Source& /*source*/) override {
      if (line.starts_with('#')) return std::nullopt;
      held_ += line;
      if (line.ends_with('+')) return std::nullopt;
      const std::string& event = daemon_.open_.events.emplace_back(std::exchange(held_, {}));
      const size_t at = event.find('@');
      return daemon_.epoch + (at == std::string::npos ? 0 : std::stoll(event.substr(at + 1))) * kMillisecond;
    }
    void refuse_long_line(const Source& source) override {
      daemon_.open_.events.push_back("too long: " + std::to_string(source.line));
    }
    void note_end() override {}
    [[nodiscard]] bool is_mid_message() const override { return !held_.empty(); }
    void recall_first_line(std::string_view line) override { daemon_.first_lines.emplace_back(line); }
    void recall_held_line(std::string_view line) override { held_ += line; }

   private:
    FakeDaemon& daemon_;
    std::string held_;
  };

  Record open_;
  std::deque<Record> on_their_way_;
  size_t slot_ = 0;
};

class FollowBench {
 public:
  using Lines = std::vector<std::string>;

  FakeDaemon daemon;
  std::optional<FollowedLog> follower;
  Duration steady = kHour;
  Duration wall_ahead;  // of the clock that dates the files
  std::string name = "app.log";

  FollowBench() {
    std::string pattern = testing::TempDir() + "skewmon-follow-XXXXXX";
    folder_ = std::filesystem::canonical(mkdtemp(pattern.data()));
  }
  FollowBench(const FollowBench&) = delete;
  FollowBench& operator=(const FollowBench&) = delete;
  FollowBench(FollowBench&&) = delete;
  FollowBench& operator=(FollowBench&&) = delete;
  ~FollowBench() {
    std::error_code ignored;
    remove_all(folder_, ignored);
  }

  [[nodiscard]] std::filesystem::path at(const std::string& file) const { return folder_ / file; }
  [[nodiscard]] Now now() const { return {wall_now() + wall_ahead, steady, {}, {}}; }

  void start() {
    follower.emplace(at(name), FollowedLog::Settings{2 * kSecond, kFirstInstant, {}}, daemon, now());
  }
  void crash() {
    follower.reset();
    daemon.lose_the_rest();
  }
  void turn(Duration after) {
    steady = steady + after;
    follower->take_turn(now());
  }
  // Takes turns until the follower vouches for the present, and returns all that the daemon has.
  Lines settle(Duration after = {}) {
    if (!follower) start();
    const Duration goal = steady = steady + after;
    for (int turns = 0; turns < 100'000 && follower->complete_at() <= goal; ++turns) {
      follower->hurry();
      turn(kMillisecond);
    }
    EXPECT_GT(follower->complete_at(), goal);
    daemon.answer();
    return daemon.journal.events;
  }

  void append(const std::string& file, const std::string& text) const {
    create_directories(at(file).parent_path());
    std::ofstream(at(file), std::ios::app | std::ios::binary) << text;
  }
  [[nodiscard]] std::string text_of(const std::string& file) const {
    return (std::ostringstream() << std::ifstream(at(file), std::ios::binary).rdbuf()).str();
  }
  void move(const std::string& from, const std::string& to) const {
    create_directories(at(to).parent_path());
    std::filesystem::rename(at(from), at(to));
  }
  void copy(const std::string& from, const std::string& to) const { append(to, text_of(from)); }
  void truncate(const std::string& file) const { resize_file(at(file), 0); }
  void copy_and_truncate(const std::string& from, const std::string& to) const {
    copy(from, to);
    truncate(from);
  }
  void erase(const std::string& file) const { std::filesystem::remove(at(file)); }
  void link(const std::string& file, const std::string& target) const {
    create_directories(at(file).parent_path());
    erase(file);
    std::filesystem::create_symlink(target, at(file));
  }
  void compress(const std::string& file, bool keeps_date = true) const {
    const std::string text = text_of(file);
    gzFile packed = gzopen(at(file + ".gz").c_str(), "wb");
    gzwrite(packed, text.data(), static_cast<unsigned>(text.size()));
    gzclose(packed);
    if (keeps_date) last_write_time(at(file + ".gz"), last_write_time(at(file)));
    erase(file);
  }
  void backdate(const std::string& file, Duration by) const {
    last_write_time(at(file), last_write_time(at(file)) - std::chrono::nanoseconds(by.ns));
  }
  // As a program holds its log.
  [[nodiscard]] FileDescriptor writer(const std::string& file, int flags = O_APPEND) const {
    return FileDescriptor(open(at(file).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0600));
  }
  static void put(const FileDescriptor& writer, const std::string& text) {
    EXPECT_EQ(write(writer.get(), text.data(), text.size()), std::ssize(text));
  }

 private:
  std::filesystem::path folder_;
};

// Admits no gap, unless it takes it away.
class FollowTest : public testing::Test, public FollowBench {
 protected:
  void TearDown() override { EXPECT_EQ(take_gaps().size(), 0U) << testing::PrintToString(daemon.warnings); }
  std::vector<Instant> take_gaps() { return std::exchange(daemon.journal.gaps, {}); }
  // The log has a line, and that has been read.
  void begin() {
    append("app.log", "a\n");
    ASSERT_EQ(settle(), Lines{"a"});
  }
};

}  // namespace skewmon::internal
