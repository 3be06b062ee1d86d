//===- LoopForest.h - The loop orders of a path -----------------*- C++ -*-===//
//
// Give each term of a path an order of its indices, and fuse neighbours as far
// as their orders agree: the result is a forest of loops with the terms as its
// leaves. For TTMc along ((0,2),1), the orders "ijks,ijrs" give
//
//   i - j - k - s - term 0
//        `- r - s - term 1
//
//===----------------------------------------------------------------------===//

#ifndef SPTTN_PLANNER_LOOPFOREST_H
#define SPTTN_PLANNER_LOOPFOREST_H

#include "spttn/Planner/IterationSpace.h"
#include "spttn/Planner/LoopNest.h"
#include "spttn/Planner/Path.h"

namespace spttn::planner {

/// The terms [begin, end) of a path.
struct TermRange {
  unsigned begin, end;

  unsigned size() const { return end - begin; }
  bool contains(unsigned term) const { return begin <= term && term < end; }
};

/// A path whose loops are yet to be ordered.
struct OrderingProblem {
  IterationSpace space;
  Path path;

  const Network &getNetwork() const { return space.getNetwork(); }
  TermRange getAllTerms() const { return {0, path.size()}; }

  /// Whether a loop over `index` around `terms` walks the tree of nonzeros. It
  /// does wherever it may.
  bool isSparseLoop(Scope scope, Index index, TermRange terms) const;
  /// Whether that loop is allowed, given that all of `terms` have `index`.
  bool isLegalLoop(Scope scope, Index index, TermRange terms) const;
  /// Whether the loops that `term` still needs are dense in any order.
  bool isLeaf(Scope scope, unsigned term) const;
  /// The indices of the buffer of `term`, if it is declared in `scope`.
  IndexSet getBufferIndices(Scope scope, unsigned term) const {
    return path[term].kept - scope.bound;
  }
  double getBufferBytes(Scope scope, unsigned term) const;
};

/// A loop around `terms` or, if `index` is 0, the one term itself.
struct LoopTree {
  Index index;
  bool sparse;
  TermRange terms;
  std::vector<LoopTree> children;

  /// `term` in dense loops over `indices`.
  static LoopTree getLeaf(llvm::StringRef indices, unsigned term);
};

using LoopForest = std::vector<LoopTree>;
using LoopOrders = llvm::SmallVector<std::string>;

/// The fully fused forest of `orders`. Fails if they are not the terms' indices
/// or go against the order of the levels.
llvm::Expected<LoopForest> fuseLoopOrders(const OrderingProblem &problem,
                                          llvm::ArrayRef<std::string> orders);

LoopOrders getLoopOrders(const LoopForest &forest);

/// The forest that shares all the sparse loops it can, and no dense ones. There
/// is one for every path that is sorted for fusion.
std::optional<LoopForest> getSparseFirstForest(const OrderingProblem &problem);

/// Calls `visit` with every fully fused forest, until it returns false.
void forEachForest(const OrderingProblem &problem,
                   llvm::function_ref<bool(const LoopForest &)> visit);

/// Adds the buffers. Each is declared in the deepest loop that its writer and
/// reader share, and is laid out so that both can use vectors.
LoopNest buildNest(const OrderingProblem &problem, const LoopForest &forest);

} // namespace spttn::planner

#endif // SPTTN_PLANNER_LOOPFOREST_H
