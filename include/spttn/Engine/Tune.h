//===- Tune.h - Picks a plan by timing the best few -------------*- C++ -*-===//

#ifndef SPTTN_ENGINE_TUNE_H
#define SPTTN_ENGINE_TUNE_H

#include "spttn/Engine/Plan.h"
#include "spttn/Runtime/KernelRunner.h"

#include <functional>

namespace spttn {

struct Trial {
  Plan plan;
  /// Its place by the cost model; 0 is the plan that `Plan::search` gives.
  unsigned rank;
  /// Of its median call.
  double seconds;
};

/// Called after each new plan is timed, with the number there are to try.
/// Returning false stops the tuning with an error of the kind Interrupted.
using TuneProgress = std::function<bool(const Trial &trial, unsigned count)>;

/// Compiles and times up to `count` plans on `operands`, in the cost model's
/// order, until `seconds` are used up; the first is timed in any case. The
/// fastest then races the first. Gives the winner, then the rest by time.
runtime::Expected<std::vector<Trial>>
tune(const Problem &problem, const CompileOptions &options,
     const std::vector<runtime::Operand> &operands, double seconds,
     const TuneProgress &progress = {}, unsigned count = 21);

} // namespace spttn

#endif // SPTTN_ENGINE_TUNE_H
