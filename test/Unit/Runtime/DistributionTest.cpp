//===- DistributionTest.cpp - Tests of grids and layouts ------------------===//

#include "spttn/Runtime/Distribution.h"
#include "Helpers.h"

using namespace spttn::runtime;
using namespace spttn::runtime::test;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;

static KernelSignature getSignature(const char *expression) {
  return take(KernelSignature::parse(
      concat("spttn-kernel-1 ", expression, " format=c0,c1,c2")));
}

TEST(DenseLayout, GivesEachElementOneOwner) {
  ProcessGrid grid({2, 3, 2});
  IndexSizes sizes{{'i', 11}, {'j', 2}, {'k', 5}, {'a', 3}};
  for (const char *subscripts : {"ia", "aj", "ki", "ik"}) {
    DenseLayout layout = DenseLayout::get(subscripts, "ijk", sizes);
    std::vector<int> owners(layout.shape[0] * layout.shape[1]);
    for (int rank = 0; rank < grid.getNumRanks(); ++rank) {
      Region share = layout.getShare(grid, rank);
      for (int64_t row = 0; row < share[0].count; ++row)
        for (int64_t column = 0; column < share[1].count; ++column)
          ++owners.at((share[0].start + share[0].step * row) * layout.shape[1] +
                      share[1].start + share[1].step * column);
    }
    EXPECT_THAT(owners, Each(1)) << subscripts;
  }
}

TEST(ProcessGrid, IsChosenByVolumeAmongEvenOnes) {
  auto choose = [](const char *expression, const Shape &shape, int ranks) {
    IndexSizes sizes{{'i', shape[0]},
                     {'j', shape[1]},
                     {'k', shape[2]},
                     {'r', 32},
                     {'s', 32}};
    return chooseGrid(shape, CallLayout::get(getSignature(expression), sizes),
                      ranks)
        .toString();
  };
  const char *mttkrp = "ijk,jr,kr->ir";
  EXPECT_EQ(choose(mttkrp, {8192, 8192, 8192}, 4096), "16x16x16");
  EXPECT_EQ(choose(mttkrp, {100, 100000, 100}, 7), "1x7x1");
  EXPECT_EQ(choose("ijk,jr,ks->irs", {1000, 1000, 1000}, 6), "6x1x1");
  // The result would stay in place, but a third of the ranks would be idle.
  EXPECT_EQ(choose("ijk,irs->ir", {2, 30, 1}, 3), "1x3x1");
}

TEST(ProcessGrid, RefusesOneThatDoesNotFit) {
  EXPECT_THAT(getMessage(ProcessGrid::get({2, 2}, 3, 4)), HasSubstr("3 modes"));
  EXPECT_THAT(getMessage(ProcessGrid::get({2, 3}, 2, 4)),
              HasSubstr("6 ranks, but the job has 4"));
  EXPECT_FALSE(ProcessGrid::get({-2, -2}, 2, 4));
  EXPECT_FALSE(ProcessGrid::parseSizes("2x"));
}

TEST(DistributionReport, CountsNonzerosAndBytes) {
  SparseTensor tensor = take(
      EntryList{{4, 3, 2}, {0, 0, 0, 2, 1, 1, 2, 2, 0, 3, 0, 0}, {1, 1, 1, 1}}
          .build());
  DistributionReport report = take(DistributionReport::predict(
      getSignature("ijk,ja,ka->ia"), {{'i', 4}, {'j', 3}, {'k', 2}, {'a', 10}},
      &tensor, 2, "2x1x1"));
  EXPECT_THAT(report.nonzeros, ElementsAre(3, 1));
  // Each sends the rows that it owns of both factors.
  EXPECT_THAT(report.bytesSent, ElementsAre((2 + 1) * 80, (1 + 1) * 80));
  EXPECT_THAT(report.toText(), HasSubstr("imbalance 1.5000"));
}

TEST(DistributionReport, CountsPast32Bits) {
  int64_t rows = int64_t{1} << 34;
  DistributionReport report = take(DistributionReport::predict(
      getSignature("ijk,ja->ia"), {{'i', rows}, {'j', 2}, {'k', 1}, {'a', 4}},
      nullptr, 2, "1x2x1"));
  EXPECT_THAT(report.bytesSent, Each(rows / 2 * 4 * 8));
}
