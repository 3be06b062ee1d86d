//===- PlanImpl.h - What a plan holds ---------------------------*- C++ -*-===//

#ifndef SPTTN_LIB_ENGINE_PLANIMPL_H
#define SPTTN_LIB_ENGINE_PLANIMPL_H

#include "spttn/Engine/Plan.h"
#include "spttn/Planner/Search.h"

namespace spttn {

struct Plan::Impl {
  /// One plan of those that the search ranked.
  struct Choice {
    std::string path, loopOrders, levels;
    double cost = 0;

    std::string str() const;
  };

  explicit Impl(planner::LoopNest nest) : nest(std::move(nest)) {}

  /// With all rewrites applied. Its network has forgotten the tensor's pattern,
  /// of which `fibers` keeps the count for each level.
  planner::LoopNest nest;
  std::vector<int64_t> fibers;
  /// Empty if the nest was given.
  std::optional<planner::Path> path;
  CompileOptions options;
  runtime::KernelSignature signature;

  Choice choice;
  std::vector<Choice> runnersUp;
  std::vector<std::string> shortcuts;
  /// Of the nest, and of the one that multiplies all operands at once.
  double flops = 0, unfactorizedFlops = 0;
  double memoryLimit = 0;
  /// What the runtime needs to put a sparse result in order.
  double stagingBytes = 0;
};

} // namespace spttn

#endif // SPTTN_LIB_ENGINE_PLANIMPL_H
