//===- LoopForest.cpp - The loop orders of a path -------------------------===//

#include "spttn/Planner/LoopForest.h"

#include "Errors.h"

#include "llvm/ADT/Sequence.h"

using namespace spttn::planner;
using llvm::ArrayRef;

bool OrderingProblem::isSparseLoop(Scope scope, Index index,
                                   TermRange terms) const {
  const Format &format = space.getFormat();
  if (scope.depth == format.getNumLevels() ||
      format.levels[scope.depth].index != index)
    return false;
  if (!format.repeatsCoordinates(scope.depth))
    return true;
  // A coordinate may come again, so nothing but a sum over the nonzeros may
  // enter or leave the loop.
  return llvm::all_of(llvm::seq(terms.end), [&](unsigned number) {
    const Term &term = path[number];
    bool isInside = terms.contains(number);
    return isInside == terms.contains(term.consumer) ||
           isInside == term.carriesSparse;
  });
}

bool OrderingProblem::isLegalLoop(Scope scope, Index index,
                                  TermRange terms) const {
  return !getNetwork().getModes().contains(index) ||
         isSparseLoop(scope, index, terms) ||
         llvm::none_of(path.getTerms().slice(terms.begin, terms.size()),
                       [](const Term &term) { return term.needsPositions; });
}

bool OrderingProblem::isLeaf(Scope scope, unsigned term) const {
  const Format &format = space.getFormat();
  if (scope.depth == format.getNumLevels())
    return true;
  Index next = format.levels[scope.depth].index;
  return !path[term].needsPositions &&
         !((path[term].indices - scope.bound).contains(next) &&
           isSparseLoop(scope, next, {term, term + 1}));
}

double OrderingProblem::getBufferBytes(Scope scope, unsigned term) const {
  return getNetwork().getVolume(getBufferIndices(scope, term)) *
         getNetwork().getElementBytes();
}

LoopTree LoopTree::getLeaf(llvm::StringRef indices, unsigned term) {
  LoopTree tree{0, false, {term, term + 1}, {}};
  for (Index index : llvm::reverse(indices))
    tree = {index, false, {term, term + 1}, {std::move(tree)}};
  return tree;
}

/// Fuses the loops of `terms` below `scope`. A term's order may stop early; the
/// indices that it leaves out get dense loops that are not shared.
static std::optional<LoopForest> peel(const OrderingProblem &problem,
                                      ArrayRef<std::string> orders, Scope scope,
                                      TermRange terms) {
  auto getNextIndex = [&](unsigned term) {
    return orders[term].c_str()[scope.bound.size()];
  };
  LoopForest forest;
  for (unsigned begin = terms.begin, end; begin < terms.end; begin = end) {
    end = begin + 1;
    Index index = getNextIndex(begin);
    if (!index) {
      IndexSet rest = problem.path[begin].indices - scope.bound;
      forest.push_back(LoopTree::getLeaf(rest.str(), begin));
      continue;
    }
    while (end < terms.end && getNextIndex(end) == index)
      ++end;
    if (!problem.isLegalLoop(scope, index, {begin, end}))
      return std::nullopt;
    bool sparse = problem.isSparseLoop(scope, index, {begin, end});
    std::optional<LoopForest> children =
        peel(problem, orders, scope.enter(index, sparse), {begin, end});
    if (!children)
      return std::nullopt;
    forest.push_back({index, sparse, {begin, end}, std::move(*children)});
  }
  return forest;
}

llvm::Expected<LoopForest>
spttn::planner::fuseLoopOrders(const OrderingProblem &problem,
                               ArrayRef<std::string> orders) {
  if (orders.size() != problem.path.size())
    return makeError(
        "the path {0} has {1} terms, but {2} loop orders are given",
        problem.path.str(), problem.path.size(), orders.size());
  for (auto [number, order, term] :
       llvm::enumerate(orders, problem.path.getTerms()))
    if (!isPermutation(order, term.indices))
      return makeError("the loop order {0} is no permutation of '{1}', the "
                       "indices of term {2} of the path {3}",
                       quote(order), term.indices.str(), number,
                       problem.path.str());
  std::optional<LoopForest> forest =
      peel(problem, orders, {}, problem.getAllTerms());
  if (!forest)
    return makeError("the loop orders '{0}' do not reach the sparse tensor "
                     "through its levels '{1}' in turn",
                     llvm::join(orders, ","),
                     problem.space.getFormat().getOrder());
  return std::move(*forest);
}

LoopOrders spttn::planner::getLoopOrders(const LoopForest &forest) {
  LoopOrders orders;
  for (const LoopTree &tree : forest) {
    if (!tree.index)
      orders.emplace_back();
    for (const std::string &inner : getLoopOrders(tree.children))
      orders.push_back(tree.index + inner);
  }
  return orders;
}

std::optional<LoopForest>
spttn::planner::getSparseFirstForest(const OrderingProblem &problem) {
  const Format &format = problem.space.getFormat();
  LoopOrders orders;
  for (const Term &term : problem.path.getTerms())
    orders.push_back(
        format.getOrder().substr(0, format.getDepth(term.indices)));
  return peel(problem, orders, {}, problem.getAllTerms());
}

void spttn::planner::forEachForest(
    const OrderingProblem &problem,
    llvm::function_ref<bool(const LoopForest &)> visit) {
  LoopOrders orders;
  for (const Term &term : problem.path.getTerms())
    orders.push_back(term.indices.str());
  // An odometer whose digits are permutations.
  auto advance = [](std::string &order) {
    return std::next_permutation(order.begin(), order.end());
  };
  do {
    std::optional<LoopForest> forest =
        peel(problem, orders, {}, problem.getAllTerms());
    if (forest && !visit(*forest))
      return;
  } while (llvm::any_of(orders, advance));
}
