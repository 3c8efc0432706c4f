// The order of spans, across links, restarts and edits of the file.
#include "node/edited.h"
#include "support/refusal.h"

namespace skewmon::internal {
namespace {

constexpr const char* kSpanRuleOfSpare = "[[span]]\nhost = \"spare\"\nstart = \"request\"\nend = \"reply\"\n";

std::string with_spare() { return keyed_response() + host_text("spare", R"("request", "reply")"); }

class SpanOrder : public EditedByRestart {
 protected:
  // Key "one" gets a span of no length, and "two" the start of one span and the end of another. A client
  // cannot name a strand, so they are put into the journal before any peer has the events.
  void take_spans_at(Duration stamp) {
    set_link(false);
    for (const char* action : {"request", "reply"}) push("spare", action, {"one", "two"}, stamp);
    pass(kMillisecond);
    cluster().crash(kSpare);
    Journal& journal = *member("spare").journal;
    Strand next = 1;
    for (uint64_t row = 0; const std::optional<std::string> bytes = next_row(journal, "stream/spare", row);) {
      const v1::Batch batch = rewritten(parse_stored<v1::Batch>(journal, *bytes), [&](BatchEvent& event) {
        if (event.stamp.ns == stamp.ns) event.details.strand = event.key == "one" ? 1 : ++next;
        return true;
      });
      journal.put_row("stream/spare", row, batch.SerializeAsString());
    }
    journal.commit();
    ASSERT_EQ(next, 3U);
    cluster().start(kSpare);
    set_link(true);
    pass(2 * kSecond);
  }

 private:
  static constexpr HostId kSpare = 1;
};

INSTANTIATE_TEST_SUITE_P(Spans, SpanOrder, testing::Values(By::kStop, By::kCrash), way_name);

TEST_P(SpanOrder, AHostsFirstRuleTakesARestartAndKeepsTheRuns) {
  begin(with_spare());
  emit("spare", "request", "before", 10);
  close_through(15);
  load(with_spare() + kSpanRuleOfSpare);
  EXPECT_EQ(refusal_of([&] { apply("api", By::kReload); }),
            R"(a [[span]] rule for host spare is missing here and "present" in the new file; that takes a )"
            "restart of every daemon");
  edit(with_spare() + kSpanRuleOfSpare, GetParam());
  take_spans_at(20 * kMillisecond);
  close_through(600);
  expect_outcomes({"before false@41", "two inconclusive@51"});
}

TEST_P(SpanOrder, ItOutlivesTheHostsLastRule) {
  begin(with_spare() + kSpanRuleOfSpare);
  take_spans_at(20 * kMillisecond);
  edit(with_spare(), GetParam());
  close_through(600);
  expect_outcomes({"two inconclusive@51"});
}

TEST_P(SpanOrder, ItOutlivesTheHost) {
  begin(with_spare() + kSpanRuleOfSpare);
  take_spans_at(20 * kMillisecond);
  edit(keyed_response(), GetParam());
  close_through(600);
  expect_outcomes({"two inconclusive@51 absent:spare"});
}

TEST_P(SpanOrder, SoDoesTheLackOfOrderThatAClockKeyDeclared) {
  begin(with_spare() + "ordered = false\n");
  for (const char* action : {"request", "reply"}) emit("spare", action, "k", 20);
  pass();
  edit(with_spare(), GetParam());
  close_through(600);
  expect_outcomes({"k inconclusive@51"});
}

}  // namespace
}  // namespace skewmon::internal
