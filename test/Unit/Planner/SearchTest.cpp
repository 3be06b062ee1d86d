//===- SearchTest.cpp - The whole search, and the rewrites ----------------===//

#include "spttn/Planner/Search.h"
#include "Helpers.h"
#include "spttn/Planner/Allocations.h"
#include "spttn/Planner/Describe.h"
#include "spttn/Planner/Transforms.h"
#include "spttn/Planner/Verifier.h"

#include <gmock/gmock.h>

using namespace spttn::planner;
using namespace spttn::planner::test;
using namespace testing;

static Candidate findBest(const Network &network,
                          const SearchOptions &options = {}) {
  return llvm::cantFail(search(network, options)).candidates.front();
}

static SearchOptions withModel(std::unique_ptr<CostModel> model) {
  SearchOptions options;
  options.model = std::move(model);
  return options;
}

TEST(Paper, OrderFourTTMcUnderABoundOfTwo) {
  Candidate best = findBest(makeNetwork("ijkl,jr,ks,lt->irst"),
                            withModel(createDenseLoopCost(2)));
  EXPECT_THAT(best.loopOrders, ElementsAre("ijklt", "ijkst", "ijrst"));
}

TEST(Paper, AllModeTTMcUnderBoundsOfTwoAndOne) {
  Network network = makeNetwork("ijk,ir,js,kt->rst", 1024, 32, 1e6);
  EXPECT_THAT(findBest(network, withModel(createDenseLoopCost(2))).nest.buffers,
              ElementsAre("t", "st"));
  EXPECT_THAT(findBest(network, withModel(createDenseLoopCost(1))).nest.buffers,
              ElementsAre("", SizeIs(1)));
}

namespace {
/// Forbids contracting the sparse operand with just one other first.
struct DenseTermsFirst : CostModel {
  double getLeafCost(const OrderingProblem &problem, Scope,
                     unsigned term) const override {
    return term == 0 && problem.path[0].carriesSparse ? kInfiniteCost : 1;
  }
};
} // namespace

TEST(Search, FallsBackToDeeperPathsForAModelOfTheUsers) {
  Network network = makeNetwork("ijk,jr,ks->irs");
  EXPECT_EQ(findBest(network, withModel(createBufferSizeCost())).path.str(),
            "((0,2),1)");
  EXPECT_EQ(findBest(network, withModel(std::make_unique<DenseTermsFirst>()))
                .path.str(),
            "(0,(1,2))");
}

TEST(Search, FindsTheOnlyPathsThatMeetTheBoundAmongMany) {
  Network train = makeNetwork(
      "abcdefghij,aA,AbB,BcC,CdD,DeE,EfF,FgG,GhH,HiI->Ij", 10, 4, 1e6);
  EXPECT_THAT(findBest(train, withModel(createDenseLoopCost(1))).nest.buffers,
              Each(SizeIs(Le(1))));
  Network open = makeNetwork(
      "abcdefghij,AaB,BbC,CcD,DdE,EeF,FfG,GgH,HhI,IiJ,JjK,A->K", 20, 8, 1e6);
  EXPECT_THAT(findBest(open, withModel(createDenseLoopCost(2))).nest.buffers,
              Each(SizeIs(Le(2))));
}

TEST(Search, SaysWhenNoNestMeetsTheBound) {
  SearchOptions options = withModel(createDenseLoopCost(0));
  Network network = makeNetwork("ijk,jr,ks->irs");
  options.path = llvm::cantFail(Path::parse(network, "(0,(1,2))"));
  EXPECT_THAT(getError(search(network, options)),
              HasSubstr("keeps to the bounds"));
}

TEST(Search, AdmitsABufferByItsBytesAndNotItsOrder) {
  Network network = makeNetwork("ijklmn,ia,jab,kbc,lcd,mde->ne", 40, 16, 4e6);
  SearchOptions options;
  options.format = Format::getCSF("ijklmn");
  Candidate best = findBest(network, options);
  LoopNest roomy = best.nest;
  EXPECT_THAT(roomy.buffers, Contains(SizeIs(Gt(2))));
  // Meeting in the middle of the train takes a buffer of order four.
  SearchOptions forced = options;
  forced.path = llvm::cantFail(Path::parse(network, "(((((1,2),3),0),4),5)"));
  Candidate middle = findBest(network, forced);
  EXPECT_THAT(middle.nest.buffers, Contains("lmnc"));
  EXPECT_LE(best.cost, middle.cost);

  options.memoryLimit = 4096;
  LoopNest tight = findBest(network, options).nest;
  EXPECT_LE(getMemoryUse(tight).getTotal(), 4096);
  EXPECT_GT(tight.countFlops(), roomy.countFlops());
}

TEST(Search, NamesTheSmallestNeedIfNothingFits) {
  Network network = makeNetwork("ijk,jr,ks->irs");
  SearchOptions options;
  options.format = Format::getCSF("ijk");
  options.memoryLimit = 7;
  EXPECT_EQ(
      getError(search(network, options)),
      "no plan fits the memory limit of 7 bytes; the smallest found needs 8 "
      "bytes");
  options.memoryLimit = 8;
  EXPECT_THAT(findBest(network, options).nest.buffers, ElementsAre(""));
}

TEST(Search, ChoosesTheLevelOrderByFiberCounts) {
  Network network = makeNetwork("ijk,jr,ks->irs");
  network.setSize('k', 2);
  network.setSparsity({[](IndexSet modes) {
                         if (modes.size() == 1)
                           return modes.contains('k') ? 2.0 : 1000.0;
                         return modes.contains(IndexSet("ij")) ? 1e5 : 2000.0;
                       },
                       nullptr});
  EXPECT_EQ(findBest(network).nest.format.getOrder(), "ikj");
}

TEST(Search, FlattensLevelsWithOneNonzeroToAFiber) {
  Format format =
      findBest(makeNetwork("ijk,ja,ka->ia", 1000, 16, 3e5)).nest.format;
  EXPECT_EQ(format.levels.back().kind, LevelKind::Singleton);
}

TEST(Search, TakesWhatIsGiven) {
  Network network = makeNetwork("ijk,jr,ks->irs");
  TextOptions text;
  text.loopOrders = "ikrj,ikrs";
  Candidate best = findBest(network, llvm::cantFail(text.parse(network)));
  EXPECT_EQ(best.path.str(), "((0,1),2)");
  EXPECT_EQ(best.nest.format.getOrder(), "ikj");
  EXPECT_THAT(best.loopOrders, ElementsAre("ikrj", "ikrs"));

  text = {};
  text.levelOrder = "kji";
  text.path = "((0,1),2)";
  best = findBest(network, llvm::cantFail(text.parse(network)));
  EXPECT_EQ(best.path.str(), "((0,1),2)");
  EXPECT_EQ(best.nest.format.getOrder(), "kji");
  text.levelOrder = "kj?";
  EXPECT_THAT(getError(search(network, llvm::cantFail(text.parse(network)))),
              HasSubstr("'kj?' is no permutation of 'ijk'"));
}

TEST(Search, SaysWhereItIsNotExact) {
  EXPECT_THAT(
      llvm::cantFail(search(makeNetwork("ijk,ja,ka->ia"), {})).shortcuts,
      IsEmpty());
  SearchResult train = llvm::cantFail(search(
      makeNetwork("abcdefgh,aA,AbB,BcC,CdD,DeE,EfF,FgG->Gh", 10, 4, 1e6), {}));
  EXPECT_THAT(train.shortcuts,
              Contains(HasSubstr("level orders were compared")));
  EXPECT_FALSE(findViolation(train.candidates.front().nest));
}

TEST(Search, CopesWithSizesWhoseProductOverflows) {
  Network network = makeNetwork("ijkl,ja,ka,la->ia", int64_t{1} << 62, 8, 1e6);
  EXPECT_LE(getMemoryUse(findBest(network).nest).getTotal(), 1024);
}

TEST(Search, AllPlansAreLegalAndRewritesSettle) {
  for (unsigned seed = 0; seed < 150; ++seed) {
    Network network = makeRandomNetwork(seed, /*maxDense=*/4);
    SCOPED_TRACE(network.getExpression().str());
    SearchOptions options;
    // Tiny caches make small tensors call for every rewrite.
    options.machine = {16, 8, 256, 512, 1024};
    options.threads = 1 + seed % 3;
    options.memoryLimit = seed % 2 ? 2e4 : 1e9;
    std::string best = toPseudoCode(findBest(network, options).nest);
    options.numPlans = 4;
    SearchResult result = llvm::cantFail(search(network, options));
    EXPECT_EQ(toPseudoCode(result.candidates.front().nest), best);
    for (Candidate &candidate : result.candidates) {
      LoopNest &nest = candidate.nest;
      applyAllTransforms(nest, options.machine, options.threads);
      std::string once = toPseudoCode(nest);
      EXPECT_FALSE(findViolation(nest)) << once;
      EXPECT_LE(getMemoryUse(nest).getTotal(), options.memoryLimit);
      applyAllTransforms(nest, options.machine, options.threads);
      EXPECT_EQ(toPseudoCode(nest), once);
    }
  }
}

TEST(Verifier, RefusesABufferOutsideItsScope) {
  LoopNest nest =
      findBest(makeNetwork("ijk,jr,ks->irs"), withModel(createDenseLoopCost(1)))
          .nest;
  nest.rewrite([](std::vector<Node> &nodes, Ancestors) {
    if (nodes.front().kind == Node::Buffer)
      std::swap(nodes[0], nodes[1]);
  });
  std::optional<Violation> violation = findViolation(nest);
  ASSERT_TRUE(violation);
  EXPECT_EQ(violation->message, "uses the buffer [s] outside its scope");
}

TEST(Search, EnumeratesEveryFullyFusedNest) {
  unsigned count = 0;
  forEachNest(makeNetwork("ijk,ja,ka->ia"), Format::getCSF("ijk"),
              [&](const Path &, const LoopNest &nest) {
                EXPECT_FALSE(findViolation(nest));
                return ++count > 0;
              });
  // On each path, a term with T has 4!/3! orders. The other has 3! orders.
  EXPECT_EQ(count, 3U * 4 * 6);
}
