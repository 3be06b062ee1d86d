//===- OrderLoopsTest.cpp - The DP against enumeration --------------------===//

#include "spttn/Planner/OrderLoops.h"
#include "Helpers.h"
#include "spttn/Planner/TimeCost.h"
#include "spttn/Planner/Verifier.h"

#include <gmock/gmock.h>

using namespace spttn::planner;
using namespace spttn::planner::test;
using testing::ElementsAre;
using testing::HasSubstr;

namespace {
/// Prefers unfused loops, so that a tree often wants the same root as the next.
struct FewestSharedLoops : CostModel {
  bool ordersLeafLoops() const override { return true; }
  double getLoopCost(const OrderingProblem &, Scope scope, Index index,
                     TermRange terms, double body) const override {
    return body + terms.size() * terms.size() +
           (index - 'a') * scope.bound.size();
  }
};
} // namespace

static std::vector<std::unique_ptr<CostModel>> createModels() {
  std::vector<std::unique_ptr<CostModel>> models;
  models.push_back(std::make_unique<TimeCost>(Machine()));
  models.push_back(createBufferOrderCost());
  models.push_back(createBufferSizeCost());
  models.push_back(createCacheMissCost(1));
  models.push_back(createCacheMissCost(2));
  models.push_back(createDenseLoopCost(0));
  models.push_back(createDenseLoopCost(1));
  models.push_back(std::make_unique<FewestSharedLoops>());
  return models;
}

static void compareWithEnumeration(const OrderingProblem &problem) {
  static const std::vector<std::unique_ptr<CostModel>> models = createModels();
  SCOPED_TRACE(problem.getNetwork().getExpression().str() + " along " +
               problem.path.str() + " over " + problem.space.getFormat().str());
  std::vector<double> least(models.size(), kInfiniteCost);
  unsigned count = 0;
  forEachForest(problem, [&](const LoopForest &forest) {
    for (auto [model, cost] : llvm::zip(models, least))
      cost = std::min(cost, model->evaluate(problem, forest));
    if (count++ % 16 == 0)
      EXPECT_FALSE(findViolation(buildNest(problem, forest)));
    return true;
  });
  for (auto [number, model, cost] : llvm::enumerate(models, least)) {
    SCOPED_TRACE("model " + std::to_string(number));
    Budget budget;
    std::optional<Ordering> best = orderLoops(problem, *model, budget);
    ASSERT_EQ(best.has_value(), cost != kInfiniteCost);
    if (!best)
      continue;
    double tolerance = 1e-9 * std::abs(cost);
    EXPECT_NEAR(best->cost, cost, tolerance);
    // The orders, fused anew, give a forest of that very cost.
    LoopForest forest =
        llvm::cantFail(fuseLoopOrders(problem, getLoopOrders(best->forest)));
    EXPECT_NEAR(model->evaluate(problem, forest), cost, tolerance);
    EXPECT_FALSE(findViolation(buildNest(problem, best->forest)));
  }
}

TEST(OrderLoops, EqualsEnumerationOnSeededNetworks) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    Network network = makeRandomNetwork(seed, /*maxDense=*/3);
    Format format = Format::getCSF(network.getModes().str());
    if (seed % 3 == 1)
      format.flatten(seed / 3 % format.getNumLevels());
    if (seed % 6 == 2)
      format.slabs = {format.levels.back().index, 8};
    unsigned number = 0;
    forEachPath(network, [&](const Path &path) {
      if (network.getNumOperands() < 4 || (number++ + seed) % 9 == 0)
        compareWithEnumeration({{network, format}, path});
      return true;
    });
  }
}

TEST(OrderLoops, GivesUpWhenTheBudgetIsSpent) {
  Network network = makeNetwork("ijk,jr,ks->irs");
  OrderingProblem problem{{network, Format::getCSF("ijk")},
                          llvm::cantFail(Path::parse(network, "((0,2),1)"))};
  Budget budget(3);
  EXPECT_FALSE(orderLoops(problem, *createBufferSizeCost(), budget));
}

TEST(LoopForest, FusesThePapersListings) {
  Network network = makeNetwork("ijk,jr,ks->irs");
  OrderingProblem problem{{network, Format::getCSF("ijk")},
                          llvm::cantFail(Path::parse(network, "((0,2),1)"))};
  auto getBuffers = [&](const LoopOrders &orders) {
    return buildNest(problem, llvm::cantFail(fuseLoopOrders(problem, orders)))
        .buffers;
  };
  EXPECT_THAT(getBuffers({"ijks", "sijr"}), ElementsAre("ijs"));
  EXPECT_THAT(getBuffers({"ijks", "ijsr"}), ElementsAre("s"));
  EXPECT_THAT(getBuffers({"ijsk", "ijsr"}), ElementsAre(""));
  EXPECT_THAT(getError(fuseLoopOrders(problem, {"ikjs", "ijsr"})),
              HasSubstr("through its levels 'ijk' in turn"));
  EXPECT_THAT(getError(fuseLoopOrders(problem, {"ijk", "ijsr"})),
              HasSubstr("'ijk' is no permutation of 'ijks'"));
}

TEST(CostModel, CountsCacheMissesAsThePaperDefinesThem) {
  Network network = makeNetwork("ij,ja->ia", 10, 4);
  network.setLevelCounts("ij", {5, 15});
  OrderingProblem problem{{network, Format::getCSF("ij")},
                          Path::getUnfactorized(network)};
  LoopForest forest = llvm::cantFail(fuseLoopOrders(problem, {"ija"}));
  // Each of 5 rows misses on T and the result, each of its 3 entries on a
  // factor.
  EXPECT_DOUBLE_EQ(createCacheMissCost(1)->evaluate(problem, forest),
                   5 * (2 + 3));
  EXPECT_DOUBLE_EQ(createCacheMissCost(2)->evaluate(problem, forest), 0);
}
