//===- CostModel.h - Tree-separable costs -----------------------*- C++ -*-===//

#ifndef SPTTN_PLANNER_COSTMODEL_H
#define SPTTN_PLANNER_COSTMODEL_H

#include "spttn/Planner/LoopForest.h"

#include <memory>

namespace spttn::planner {

/// The cost of what is not allowed.
constexpr double kInfiniteCost = std::numeric_limits<double>::infinity();

/// A cost that is built up along a forest of loops: a loop's cost is a function
/// of its body's, and those of siblings and of the buffers between them are
/// combined. The search is exact for any subclass in which `combine` is
/// associative with identity 0, and it and `getLoopCost` never fall when an
/// argument rises.
///
/// For example, this minimises the bytes of all buffers:
///
///   struct TotalBytes : CostModel {
///     double getBufferCost(const OrderingProblem &problem, Scope scope,
///                          unsigned term) const override {
///       return problem.getBufferBytes(scope, term);
///     }
///   };
class CostModel {
public:
  virtual ~CostModel();

  virtual double combine(double first, double second) const {
    return first + second;
  }
  /// The cost of a loop in `scope` around `terms`, given that of its body.
  virtual double getLoopCost(const OrderingProblem &problem, Scope scope,
                             Index index, TermRange terms, double body) const {
    return body;
  }
  /// The cost of declaring the buffer of `term` in `scope`.
  virtual double getBufferCost(const OrderingProblem &problem, Scope scope,
                               unsigned term) const {
    return 0;
  }
  /// The cost of `term` with the dense loops that it still needs in `scope`.
  virtual double getLeafCost(const OrderingProblem &problem, Scope scope,
                             unsigned term) const {
    return 0;
  }
  /// Whether the dense loops around a single term go to `getLoopCost` one by
  /// one. If not, their order is free, and the search is much faster.
  virtual bool ordersLeafLoops() const { return false; }

  /// Whether a buffer with at least `indices` can have a finite cost. It only
  /// spares the search the paths that are sure to fail.
  virtual bool allowsBuffer(IndexSet indices) const { return true; }

  /// The cost of a whole forest.
  double evaluate(const OrderingProblem &problem,
                  const LoopForest &forest) const;
};

// The costs of Kanakagiri and Solomonik (SPAA 2024).

/// The most indices of any buffer.
std::unique_ptr<CostModel> createBufferOrderCost();
/// The most elements of any buffer.
std::unique_ptr<CostModel> createBufferSizeCost();
/// Misses in a cache that holds subtensors of order `cacheOrder`, their D.
std::unique_ptr<CostModel> createCacheMissCost(unsigned cacheOrder);
/// Minus the number of dense loops that hold just one term and so can go to
/// BLAS, provided that no buffer has more than `bufferOrderBound` indices.
std::unique_ptr<CostModel> createDenseLoopCost(unsigned bufferOrderBound);

} // namespace spttn::planner

#endif // SPTTN_PLANNER_COSTMODEL_H
