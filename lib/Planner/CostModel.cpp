//===- CostModel.cpp - Tree-separable costs -------------------------------===//

#include "spttn/Planner/CostModel.h"

#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/SmallSet.h"

using namespace spttn::planner;

CostModel::~CostModel() = default;

/// Whether `tree` is one term in nothing but dense loops.
static bool isLeafTree(const LoopTree &tree) {
  return !tree.index || (!tree.sparse && tree.terms.size() == 1 &&
                         isLeafTree(tree.children.front()));
}

static double evaluateForest(const CostModel &model,
                             const OrderingProblem &problem,
                             const LoopForest &forest, Scope scope) {
  double total = 0;
  for (const LoopTree &tree : forest) {
    double cost = 0;
    if (!tree.index || (isLeafTree(tree) && !model.ordersLeafLoops()))
      cost = model.getLeafCost(problem, scope, tree.terms.begin);
    else
      cost = model.getLoopCost(
          problem, scope, tree.index, tree.terms,
          evaluateForest(model, problem, tree.children,
                         scope.enter(tree.index, tree.sparse)));
    total = model.combine(total, cost);
    TermRange later{tree.terms.end, forest.back().terms.end};
    for (unsigned term : llvm::seq(tree.terms.begin, tree.terms.end))
      if (later.contains(problem.path[term].consumer))
        total = model.combine(total, model.getBufferCost(problem, scope, term));
  }
  return total;
}

double CostModel::evaluate(const OrderingProblem &problem,
                           const LoopForest &forest) const {
  return evaluateForest(*this, problem, forest, {});
}

namespace {

struct MaximumCost : CostModel {
  double combine(double first, double second) const override {
    return std::max(first, second);
  }
};

struct BufferOrderCost : MaximumCost {
  double getBufferCost(const OrderingProblem &problem, Scope scope,
                       unsigned term) const override {
    return problem.getBufferIndices(scope, term).size();
  }
};

struct BufferSizeCost : MaximumCost {
  double getBufferCost(const OrderingProblem &problem, Scope scope,
                       unsigned term) const override {
    return problem.getNetwork().getVolume(
        problem.getBufferIndices(scope, term));
  }
};

struct CacheMissCost : CostModel {
  explicit CacheMissCost(unsigned cacheOrder) : cacheOrder(cacheOrder) {}

  bool ordersLeafLoops() const override { return true; }

  /// Each iteration misses once on every tensor of which it selects a subtensor
  /// that fills the cache.
  double getLoopCost(const OrderingProblem &problem, Scope scope, Index index,
                     TermRange terms, double body) const override {
    const Network &network = problem.getNetwork();
    llvm::SmallSet<TensorId, 8> missed;
    auto touch = [&](TensorId tensor) {
      IndexSet rest = problem.path.getIndices(network, tensor) - scope.bound;
      if (rest.contains(index) && rest.size() > cacheOrder)
        missed.insert(tensor);
    };
    for (const Term &term :
         problem.path.getTerms().slice(terms.begin, terms.size())) {
      llvm::for_each(term.factors, touch);
      touch(term.target);
    }
    double trips = problem.isSparseLoop(scope, index, terms)
                       ? problem.space.getFiberLength(scope.depth)
                       : network.getVolume(index);
    return trips * (static_cast<double>(missed.size()) + body);
  }

  unsigned cacheOrder;
};

struct DenseLoopCost : CostModel {
  explicit DenseLoopCost(unsigned bound) : bound(bound) {}

  double getBufferCost(const OrderingProblem &problem, Scope scope,
                       unsigned term) const override {
    return allowsBuffer(problem.getBufferIndices(scope, term)) ? 0
                                                               : kInfiniteCost;
  }
  bool allowsBuffer(IndexSet indices) const override {
    return indices.size() <= bound;
  }

  /// A mode does not count: a dense loop over one forgoes sparsity.
  double getLeafCost(const OrderingProblem &problem, Scope scope,
                     unsigned term) const override {
    IndexSet loops = problem.path[term].indices - scope.bound -
                     problem.getNetwork().getModes();
    return -static_cast<double>(loops.size());
  }

  unsigned bound;
};

} // namespace

std::unique_ptr<CostModel> spttn::planner::createBufferOrderCost() {
  return std::make_unique<BufferOrderCost>();
}

std::unique_ptr<CostModel> spttn::planner::createBufferSizeCost() {
  return std::make_unique<BufferSizeCost>();
}

std::unique_ptr<CostModel>
spttn::planner::createCacheMissCost(unsigned cacheOrder) {
  return std::make_unique<CacheMissCost>(cacheOrder);
}

std::unique_ptr<CostModel>
spttn::planner::createDenseLoopCost(unsigned bufferOrderBound) {
  return std::make_unique<DenseLoopCost>(bufferOrderBound);
}
