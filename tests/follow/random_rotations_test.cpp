// Random writers, rotations and crashes. Every line must arrive once, or be destroyed and lie in a gap.
#include "follow/follow_bench.h"
#include "support/random.h"

namespace skewmon::internal {
namespace {

class RandomLog {
 public:
  explicit RandomLog(uint64_t seed) : random_(seed) {
    if (random_.percent(30)) bench_.name = random_.percent(50) ? "app.log*" : "*.log";
    // A writer that does not append, or that stops in the middle of a line, must be the only one.
    is_alone_ = random_.percent(50);
    only_truncates_ = random_.percent(40);
    compresses_ = random_.percent(50);
    flags_ = is_alone_ && random_.percent(50) ? 0 : O_APPEND;
    for (int count = is_alone_ ? 1 : 3; count > 0; --count)
      writers_.push_back(bench_.writer("app.log", flags_));
    // It shows that rotation has deleted nothing newer.
    bench_.append("app.log.999", "from before the first start\n");
    bench_.backdate("app.log.999", kHour);
    bench_.settle();
  }

  void run() {
    for (int steps = 0; steps < 120; ++steps) {
      const uint32_t choice = random_.below(100);
      if (choice < 40) {
        write();
      } else if (choice < 48) {
        reopen(random_.below(writers_.size()));
      } else if (choice < 60) {
        rotate();
      } else if (choice < 66) {
        compress();
      } else if (choice < 74) {
        note("crash");
        bench_.daemon.answer(random_.below(4));
        bench_.crash();
      } else if (choice < 75) {
        destroy();
      } else {
        note("turn");
        if (!bench_.follower) bench_.start();
        bench_.turn(random_.between(1, 80) * kMillisecond);
      }
    }
    finish_line();
    account();
  }

 private:
  void note(const std::string& step) { story_ += step + "; "; }

  void write() {
    const size_t writer = random_.below(writers_.size());
    std::string text = std::exchange(rest_of_line_, {});
    // An archive is known by its whole lines alone, so it needs one of its own.
    for (int64_t lines = random_.between(compresses_ ? 2 : 1, 8); lines > 0; --lines) {
      const std::string line = "line " + std::to_string(written_.size());
      written_[line] = wall_now();
      text += (random_.percent(20) ? "# noise\n" : "") + line + "\n";
    }
    const size_t kept = is_alone_ && random_.percent(40) ? text.size() - random_.between(1, 6) : text.size();
    rest_of_line_ = text.substr(kept);
    note("write " + std::to_string(writer) + " to " + std::to_string(written_.size() - 1) + " less " +
         std::to_string(rest_of_line_.size()));
    FollowBench::put(writers_[writer], text.substr(0, kept));
    // Generations are told apart by their dates, and these may be a tick old.
    const timespec now{wall_now().ns / kSecond.ns, wall_now().ns % kSecond.ns};
    const std::array<timespec, 2> dates{now, now};
    futimens(writers_[writer].get(), dates.data());
  }

  void finish_line() { FollowBench::put(writers_[0], std::exchange(rest_of_line_, {})); }

  void reopen(size_t writer) {
    note("reopen " + std::to_string(writer));
    finish_line();
    writers_[writer] = bench_.writer("app.log", flags_);
    lseek(writers_[writer].get(), 0, SEEK_END);
  }

  [[nodiscard]] static std::string rotation(size_t number) { return "app.log." + std::to_string(number); }

  void rotate() {
    if (!exists(bench_.at("app.log"))) return;
    for (size_t number = rotations_++; number > 0; --number) {
      for (const char* ending : {"", ".gz"}) {
        if (exists(bench_.at(rotation(number) + ending)))
          bench_.move(rotation(number) + ending, rotation(number + 1) + ending);
      }
    }
    const std::string mode =
        std::array{"create", "nocreate", "copy", "copytruncate"}[only_truncates_ ? 3 : random_.below(4)];
    // Of a generation that nobody saw, only the one before it tells whether it was renamed or truncated.
    if (!only_truncates_) finish_line();
    note(mode);
    if (mode.ends_with("create")) bench_.move("app.log", rotation(1));
    if (mode == "create") bench_.append("app.log", "");
    if (mode.starts_with("copy")) bench_.copy("app.log", rotation(1));
    if (mode == "copytruncate") bench_.truncate("app.log");
  }

  void compress() {
    const std::string name = rotation(1 + random_.below(3));
    const std::optional<LogFile> file = LogFile::at(bench_.at(name));
    const auto has_it = [&](const FileDescriptor& writer) { return LogFile::of(writer, {})->id == file->id; };
    if (!compresses_ || !file || file->size == 0 || std::ranges::any_of(writers_, has_it)) return;
    note("compress " + name);
    bench_.compress(name);
  }

  // Truncates a log of which a line was read, with no copy.
  void destroy() {
    for (size_t writer = 0; writer < writers_.size(); ++writer) reopen(writer);
    write();
    finish_line();
    bench_.settle();
    if (random_.percent(50)) bench_.crash();
    const size_t before = written_.size();
    write();
    finish_line();
    for (size_t line = before; line < written_.size(); ++line)
      destroyed_.insert("line " + std::to_string(line));
    bench_.truncate("app.log");
    note("destroy");
  }

  void account() {
    SCOPED_TRACE(bench_.name + ": " + story_ + testing::PrintToString(bench_.daemon.warnings));
    bench_.settle();
    std::map<std::string, int> arrivals;
    for (const std::string& line : bench_.settle(kSecond)) {
      ASSERT_TRUE(written_.contains(line)) << line;
      ASSERT_EQ(++arrivals[line], 1) << line;
    }
    const std::vector<Instant>& gaps = bench_.daemon.journal.gaps;
    for (const auto& [line, date] : written_) {
      if (arrivals.contains(line)) continue;
      ASSERT_TRUE(destroyed_.contains(line)) << line;
      ASSERT_THAT(gaps, testing::Contains(testing::Le(date))) << line;
    }
    // On a slow machine, these writers count as steady ones.
    for (const std::string& warning : bench_.daemon.warnings) {
      ASSERT_TRUE(!destroyed_.empty() || warning.ends_with("while it was being written") ||
                  warning.find("waiting for") != std::string::npos)
          << warning;
    }
  }

  Random random_;
  FollowBench bench_;
  bool is_alone_;
  bool only_truncates_;
  bool compresses_;
  int flags_;
  std::vector<FileDescriptor> writers_;
  std::string rest_of_line_;
  size_t rotations_ = 0;
  std::map<std::string, Instant> written_;
  std::set<std::string> destroyed_;
  std::string story_;
};

// --gtest_random_seed=N tries others.
TEST(RandomRotations, EveryLineIsAccountedFor) {
  const uint64_t first = 1000 * static_cast<uint64_t>(GTEST_FLAG_GET(random_seed));
  for (uint64_t seed = first; seed < first + 50 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    RandomLog(seed).run();
  }
}

}  // namespace
}  // namespace skewmon::internal
