//===- BuildNest.cpp - From a forest of loops to a nest with buffers ------===//

#include "spttn/Planner/LoopForest.h"

#include "llvm/ADT/Sequence.h"

using namespace spttn::planner;

static std::vector<Node> buildNodes(const OrderingProblem &problem,
                                    const LoopForest &forest, Scope scope,
                                    LoopNest &nest) {
  std::vector<Node> nodes;
  for (const LoopTree &tree : forest) {
    for (unsigned number : llvm::seq(tree.terms.begin, tree.terms.end)) {
      const Term &term = problem.path[number];
      if (term.consumer < tree.terms.end ||
          term.consumer >= forest.back().terms.end)
        continue;
      nest.buffers[number] = problem.getBufferIndices(scope, number).str();
      nodes.push_back(Node::buffer(term.target));
    }
    if (tree.index) {
      Scope inner = scope.enter(tree.index, tree.sparse);
      nodes.push_back(
          Node::loop(tree.index, tree.sparse,
                     buildNodes(problem, tree.children, inner, nest)));
    } else {
      const Term &term = problem.path[tree.terms.begin];
      nodes.push_back(Node::leaf("", term.target, term.factors));
    }
  }
  return nodes;
}

/// Orders the subscripts of the buffer of `producer`, whose consumer's target
/// is laid out already.
static void chooseLayout(const Path &path, unsigned producer, LoopNest &nest) {
  std::string &subscripts = nest.buffers[producer];
  const Term &consumer = path[path[producer].consumer];
  llvm::StringRef target = nest.getSubscripts(consumer.target);

  // Vectors run along the last index of a target, so that one goes last. Next
  // best is the last index of an operand on either side.
  std::string preferred = target.take_back().str();
  for (const Term *term : {&path[producer], &consumer})
    for (TensorId factor : term->factors)
      if (!nest.isBuffer(factor))
        preferred += nest.getSubscripts(factor).take_back();
  IndexSet ranks = IndexSet(subscripts) - nest.network.getModes();
  auto last = llvm::find_if(preferred,
                            [&](Index index) { return ranks.contains(index); });

  // Modes lead, so that a nonzero selects one contiguous row.
  std::string order =
      nest.format.getOrder() + (ranks - IndexSet(target)).str() + target.str();
  auto getRank = [&](Index index) {
    return last != preferred.end() && index == *last ? order.size()
                                                     : order.find(index);
  };
  llvm::sort(subscripts,
             [&](Index a, Index b) { return getRank(a) < getRank(b); });
}

LoopNest spttn::planner::buildNest(const OrderingProblem &problem,
                                   const LoopForest &forest) {
  LoopNest nest(problem.getNetwork(), problem.space.getFormat());
  unsigned numBuffers = problem.path.size() - 1;
  nest.buffers.resize(numBuffers);
  nest.body = buildNodes(problem, forest, {}, nest);
  for (unsigned producer : llvm::reverse(llvm::seq(numBuffers)))
    chooseLayout(problem.path, producer, nest);
  return nest;
}
