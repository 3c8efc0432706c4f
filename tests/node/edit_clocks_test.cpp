// Edits and crashes under `drift`. Events keep the declarations under which they were stamped.
#include "node/edited.h"

namespace skewmon::internal {
namespace {

class EditedUnderDrift : public Edited {
 protected:
  static std::string text(const char* skew) {
    return host_text("api", R"("request", "reply")", skew) + "drift = \"0ppm\"\n" +
           host_text("worker", R"("other")") +
           "[[property]]\nname = \"p\"\nrearm = true\npattern = \"response\"\n"
           "trigger = \"request\"\nresponse = \"reply\"\nwithin = \"40ms\"\n";
  }
};

TEST_F(EditedUnderDrift, ALowerSkewRaisesNoAlarmAboutEventsThatACrashGoesOverAgain) {
  begin(text("5ms"));
  close_through(10);
  emit("api", "request", "", 100);
  emit("api", "reply", "", 138);
  close_through(200);
  expect_outcomes({});
  edit(text("0ms"), By::kCrash);
  close_through(300);
  expect_outcomes({});
}

TEST_F(EditedUnderDrift, ACrashDoesNotJudgeEventsAgainUnderOtherClockKeys) {
  const std::string steady = text("5ms");
  begin(steady);
  int64_t start = 0;
  Lines expected;
  // Each request takes 42 ms, which the skew alone leaves in doubt, and so does a jitter of 4 ms.
  const auto request = [&](const char* outcome, int64_t at) {
    start += 1000;
    emit("api", "request", "", start);
    emit("api", "reply", "", start + 42);
    close_through(start + 500);
    expected.push_back(fmt::format("p {}@{}", outcome, start + at));
    expect_outcomes(expected);
  };
  request("false", 45);
  for (const std::string& loose :
       {replaced(steady, "drift", "jitter = \"4ms\"\ndrift"), replaced(steady, "drift", "# drift")}) {
    edit(loose, By::kCrash);
    edit(loose, By::kCrash);
    request("inconclusive", 45);
    edit(steady, By::kCrash);
    request("false", 45);
  }
}

TEST_F(EditedUnderDrift, AContradictionIsToldOnceAcrossCrashes) {
  const std::string file = host_text("api", R"("send", "done")", "5ms") + "drift = \"0ppm\"\n" +
                           host_text("worker", R"("recv", "answer")", "5ms") + R"(drift = "0ppm"
[[property]]
name = "p"
pattern = "response"
trigger = "send"
response = "done"
within = "1s"
alphabet = ["recv", "answer"]
causes = [["send", "recv"], ["answer", "done"]]
)";
  begin(file);
  close_through(10);
  for (const int64_t start : {100, 200}) {
    emit("api", "send", "", start);
    emit("worker", "recv", "", start);
    emit("worker", "answer", "", start + 13);
    emit("api", "done", "", start + 12);
    close_through(start + 50);
    for (const By by : {By::kCrash, By::kCrash, By::kStop}) edit(file, by);
    const uint64_t count = status("api").properties(0).contradictions();
    EXPECT_GE(count, start / 100);
    EXPECT_EQ(property_notices("api"), Lines(count, "clock"));
  }
}

}  // namespace
}  // namespace skewmon::internal
