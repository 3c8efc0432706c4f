#include "cluster/detail_rules.h"

#include <gtest/gtest.h>

namespace skewmon::internal {
namespace {

TEST(DetailRules, OnlyAHostThatHasStrandsKeepsOne) {
  Host host{"h"};
  const DetailRules rules(host, DetailRules::Input::kRecord);
  EXPECT_EQ(rules.accept({.strand = 7}).strand, kNoStrand);
  host.clock.has_strands = true;
  EXPECT_EQ(rules.accept({.strand = 7}).strand, 7U);
}

}  // namespace
}  // namespace skewmon::internal
