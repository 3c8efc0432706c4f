// Edits of a skew under `drift`. How long a run remembers a clock depends on the skew of its events.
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

}  // namespace
}  // namespace skewmon::internal
