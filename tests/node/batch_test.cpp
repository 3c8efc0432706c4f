// The details of stamps in a batch.
#include "link/batch.h"

#include <gmock/gmock.h>

#include "node/details_text.h"

namespace skewmon::internal {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Optional;

v1::Batch batch_of(const std::vector<StampDetails>& details) {
  BatchBuilder builder;
  for (uint32_t index = 0; index < details.size(); ++index)
    builder.add({index % 2, {index}, "k", details[index]});
  return builder.take();
}

TEST(BatchDetails, EachEventKeepsItsOwnAlsoWhenOthersAreLeftOut) {
  const v1::Batch batch = batch_of({{}, {"x"}, {"", Duration{}}, {}, {"yz", kSecond}, {}});
  EXPECT_EQ(flaw_of(batch, 2), std::nullopt);
  EXPECT_THAT(details_text(batch), ElementsAre("/", "x/", "/0s", "/", "yz/1s", "/"));
  v1::Demand demand;
  demand.add_interests()->add_actions(0);
  EXPECT_THAT(details_text(EventFilter(demand, 2).apply(batch)), ElementsAre("/", "/0s", "yz/1s"));
}

std::vector<Strand> strands_of(const v1::Batch& batch) {
  std::vector<Strand> strands;
  for_each_event(batch, [&](const BatchEvent& event) { strands.push_back(event.details.strand); });
  return strands;
}

TEST(BatchDetails, EachEventKeepsItsStrand) {
  const v1::Batch batch = batch_of({{}, {.strand = 7}, {.strand = UINT64_MAX}, {"x"}, {.strand = 7}, {}, {}});
  EXPECT_EQ(flaw_of(batch, 2), std::nullopt);
  EXPECT_THAT(strands_of(batch), ElementsAre(0, 7, UINT64_MAX, 0, 7, 0, 0));
  v1::Demand demand;
  demand.add_interests()->add_actions(0);
  EXPECT_THAT(strands_of(EventFilter(demand, 2).apply(batch)), ElementsAre(0, UINT64_MAX, 7, 0));
}

TEST(BatchDetails, EventsWithNoneTakeNoByteMore) {
  v1::Batch bare;
  bare.add_actions(0);
  bare.add_stamp_steps_ns(0);
  bare.add_key_sizes(1);
  bare.set_keys("k");
  EXPECT_EQ(batch_of({{}}).SerializeAsString(), bare.SerializeAsString());
}

TEST(BatchDetails, FlawsAreFound) {
  const auto flaw_after = [](auto change) {
    v1::Batch batch = batch_of({{"x", kSecond}});
    change(batch);
    return flaw_of(batch, 2);
  };
  EXPECT_THAT(flaw_after([](v1::Batch& b) { b.add_own_skews_ns(0); }), Optional(HasSubstr("more details")));
  EXPECT_THAT(flaw_after([](v1::Batch& b) { b.add_instance_sizes(0); }), Optional(HasSubstr("more details")));
  EXPECT_THAT(flaw_after([](v1::Batch& b) { b.mutable_strands()->Resize(2, 1); }),
              Optional(HasSubstr("more details")));
  EXPECT_THAT(flaw_after([](v1::Batch& b) { b.set_own_skews_ns(0, -2); }), Optional(HasSubstr("a skew")));
  EXPECT_THAT(flaw_after([](v1::Batch& b) { b.set_own_skews_ns(0, INT64_MAX); }),
              Optional(HasSubstr("a skew")));
  EXPECT_THAT(flaw_after([](v1::Batch& b) { b.set_instance_sizes(0, 2); }),
              Optional(HasSubstr("an instance")));
  EXPECT_THAT(flaw_after([](v1::Batch& b) { b.set_instances("\xFF"); }), Optional(HasSubstr("an instance")));
  EXPECT_THAT(flaw_of(batch_of({{std::string(257, 'x')}}), 2), Optional(HasSubstr("an instance")));
}

}  // namespace
}  // namespace skewmon::internal
