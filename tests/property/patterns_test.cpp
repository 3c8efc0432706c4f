// Each pattern against a direct reading of its sentence, on random traces with exact clocks.
#include "property/patterns.h"

#include <gtest/gtest.h>

#include <functional>
#include <set>

#include "support/scenario.h"

namespace skewmon::internal {
namespace {

constexpr int64_t kWithin = 6;
constexpr int64_t kAtLeast = 2;

struct Occurrence {
  std::string action;
  HostId host;
  int64_t date;
};
using Word = std::vector<Occurrence>;
// The dates at which the sentence is broken. The verdict comes at the first.
using Breaches = std::vector<int64_t>;

// The first `action` from position `from` on, or one that never comes.
Occurrence next_of(const Word& word, size_t from, const std::string& action) {
  const auto found = std::find_if(word.begin() + static_cast<ptrdiff_t>(from), word.end(),
                                  [&](const auto& o) { return o.action == action; });
  return found == word.end() ? Occurrence{action, 0, INT32_MAX} : *found;
}

class Patterns : public testing::Test {
 protected:
  [[nodiscard]] Label label(const char* name) const { return Label::resolve(name, *hosts_); }
  [[nodiscard]] const Hosts& hosts() const { return *hosts_; }

  void expect_meaning(const Automaton& automaton, const std::function<Breaches(const Word&)>& read) {
    PropertySpec spec;
    spec.automaton = automaton;
    Scenario scenario{hosts_, std::make_shared<const Property>(spec, *hosts_), {}, {}, {}};
    Random random(3);
    int broken = 0;
    constexpr int kTraces = 600;
    for (int trace = 0; trace < kTraces; ++trace) {
      Word word;
      scenario.events.clear();
      // Dates differ, so the order is known.
      for (int64_t date = random.between(0, 3), left = random.between(1, 7); left > 0;
           date += random.between(1, 4), --left) {
        const ActionId action = random.below(hosts_->action_count());
        word.push_back({hosts_->action_name(action), hosts_->owner(action), date});
        scenario.events.push_back({action, {date}, {}, {}});
      }
      scenario.end = {word.back().date + random.between(0, 8)};
      Breaches breaches = read(word);
      const std::vector<Brief> verdicts = briefly(run_scenario(scenario));
      // A deadline at the very end is broken only just after it, so there either answer is right.
      std::erase_if(breaches, [&](int64_t date) { return date > scenario.end.ns; });
      const int64_t first = breaches.empty() ? 0 : *std::min_element(breaches.begin(), breaches.end());
      if (!breaches.empty() && first == scenario.end.ns && !automaton.deadlines.empty()) continue;
      ASSERT_EQ(verdicts,
                (breaches.empty() ? std::vector<Brief>{} : std::vector<Brief>{{"", "false", first}}))
          << "trace " << trace;
      broken += breaches.empty() ? 0 : 1;
    }
    EXPECT_GT(broken, kTraces / 20);
    EXPECT_LT(broken, kTraces - kTraces / 20);
  }

  // For sentences of the form "each `action` ...". `breach` gets its position.
  void expect_of_each(const Automaton& automaton, const std::string& action,
                      const std::function<std::optional<int64_t>(const Word&, size_t)>& breach) {
    expect_meaning(automaton, [&](const Word& word) {
      Breaches breaches;
      for (size_t at = 0; at < word.size(); ++at) {
        if (const std::optional<int64_t> date = word[at].action == action ? breach(word, at) : std::nullopt)
          breaches.push_back(*date);
      }
      return breaches;
    });
  }

 private:
  std::shared_ptr<const Hosts> hosts_ = std::make_shared<const Hosts>(
      std::vector<Host>{{"t1", {}, {"a", "b"}}, {"t2", {}, {"a", "b", "c"}}, {"t3", {}, {"a", "b", "c"}}});
};

TEST_F(Patterns, Response) {
  for (const int64_t at_least : {int64_t{0}, kAtLeast}) {
    const std::optional<Duration> minimum = at_least == 0 ? std::nullopt : std::optional(Duration{at_least});
    expect_of_each(patterns::response(label("a"), label("b"), {kWithin}, minimum), "a",
                   [&](const Word& word, size_t at) {
                     const int64_t answer = next_of(word, at, "b").date;
                     // A later trigger that needs the same answer can leave no date that suits both.
                     for (size_t later = at; later < word.size() &&
                                             word[later].date < std::min(answer, word[at].date + kWithin + 1);
                          ++later) {
                       if (word[later].action == "a" && word[later].date + at_least > word[at].date + kWithin)
                         return std::optional(word[later].date);
                     }
                     if (answer - word[at].date > kWithin) return std::optional(word[at].date + kWithin);
                     return answer - word[at].date < at_least ? std::optional(answer) : std::nullopt;
                   });
  }
}

TEST_F(Patterns, Precedence) {
  expect_of_each(patterns::precedence(label("a"), label("b"), {kWithin}), "b",
                 [](const Word& word, size_t at) {
                   const auto allows = [&](const Occurrence& o) {
                     return o.action == "a" && word[at].date - o.date <= kWithin;
                   };
                   return std::any_of(word.begin(), word.begin() + static_cast<ptrdiff_t>(at), allows)
                              ? std::nullopt
                              : std::optional(word[at].date);
                 });
}

TEST_F(Patterns, Absence) {
  for (const std::optional<Duration> within :
       {std::optional(Duration{kAtLeast}), std::optional<Duration>()}) {
    expect_of_each(patterns::absence(label("a"), label("b"), within), "a", [&](const Word& word, size_t at) {
      const int64_t forbidden = next_of(word, at, "b").date;
      return forbidden - word[at].date <= within.value_or(kDay).ns ? std::optional(forbidden) : std::nullopt;
    });
  }
}

TEST_F(Patterns, Recurrence) {
  for (const bool from_start : {true, false}) {
    expect_meaning(patterns::recurrence(label("a"), {kWithin}, from_start), [&](const Word& word) {
      Breaches breaches;
      if (from_start && next_of(word, 0, "a").date > kWithin) breaches.push_back(kWithin);
      for (size_t at = 0; at < word.size(); ++at) {
        if (word[at].action == "a" && next_of(word, at + 1, "a").date - word[at].date > kWithin)
          breaches.push_back(word[at].date + kWithin);
      }
      return breaches;
    });
  }
}

TEST_F(Patterns, Separation) {
  expect_of_each(patterns::separation(label("a"), {3}), "a", [](const Word& word, size_t at) {
    const int64_t again = next_of(word, at + 1, "a").date;
    return again - word[at].date < 3 ? std::optional(again) : std::nullopt;
  });
}

TEST_F(Patterns, Sequence) {
  expect_meaning(patterns::sequence({label("a"), label("b"), label("c")}, {kWithin}), [](const Word& word) {
    for (int64_t done = -1;;) {
      const auto after = [&](int64_t date, const char* action) {
        const auto later =
            std::find_if(word.begin(), word.end(), [&](const Occurrence& o) { return o.date > date; });
        return next_of(word, static_cast<size_t>(later - word.begin()), action).date;
      };
      const int64_t start = after(done, "a");
      done = after(after(start, "b"), "c");
      if (start == INT32_MAX || done - start > kWithin) return Breaches{start + kWithin};
    }
  });
}

TEST_F(Patterns, MutualExclusion) {
  expect_meaning(patterns::mutual_exclusion(label("a"), label("b"), hosts()), [](const Word& word) {
    Breaches breaches;
    std::set<HostId> logged_in;
    for (const Occurrence& event : word) {
      if (event.action == "a") logged_in.insert(event.host);
      if (event.action == "b") logged_in.erase(event.host);
      if (logged_in.size() > 1) breaches.push_back(event.date);
    }
    return breaches;
  });
}

}  // namespace
}  // namespace skewmon::internal
