//===- Tune.cpp - Picks a plan by timing the best few ---------------------===//

#include "spttn/Engine/Tune.h"

#include "spttn/Engine/Kernel.h"

#include <algorithm>
#include <chrono>

using namespace spttn;
using namespace spttn::runtime;
using Clock = std::chrono::steady_clock;

static double getSecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// The fastest of some calls that take about `seconds` together.
static Expected<double> timePlan(const Plan &plan,
                                 const std::vector<Operand> &operands,
                                 double seconds) {
  constexpr int kFewestCalls = 2, kMostCalls = 25;
  SPTTN_TRY_ASSIGN(Kernel kernel, Kernel::compile(plan));
  SPTTN_TRY_ASSIGN(Shape shape, kernel.getOutputShape(operands));
  SPTTN_TRY_ASSIGN(DenseTensor out,
                   DenseTensor::allocate(plan.getSignature().valueType, shape));
  // The first call sorts the tensor and touches the memory.
  SPTTN_TRY(kernel.runInto(operands, out.getView()));
  double fastest = std::numeric_limits<double>::infinity();
  Clock::time_point begin = Clock::now();
  for (int call = 0; call < kMostCalls &&
                     (call < kFewestCalls || getSecondsSince(begin) < seconds);
       ++call) {
    Clock::time_point start = Clock::now();
    SPTTN_TRY(kernel.runInto(operands, out.getView()));
    fastest = std::min(fastest, getSecondsSince(start));
  }
  return fastest;
}

Expected<std::vector<Trial>>
spttn::tune(const Problem &problem, const CompileOptions &options,
            const std::vector<Operand> &operands, double seconds,
            const TuneProgress &progress, unsigned count) {
  if (!(seconds >= 0))
    return invalidArgument(
        "the time to tune must be zero or more seconds, not ", seconds);
  Clock::time_point start = Clock::now();
  SPTTN_TRY_ASSIGN(std::vector<Plan> plans,
                   Plan::searchMany(problem, options, count));
  // The rest of each plan's share goes to compiling and sorting.
  double secondsOfCalls = seconds / static_cast<double>(plans.size()) / 3;
  std::vector<Trial> trials;
  for (const Plan &plan : plans) {
    if (!trials.empty() && getSecondsSince(start) >= seconds)
      break;
    SPTTN_TRY_ASSIGN(double fastest, timePlan(plan, operands, secondsOfCalls));
    trials.push_back({plan, static_cast<unsigned>(trials.size()), fastest});
    if (progress && !progress(trials.back(), plans.size()))
      return Error{ErrorKind::Interrupted, "tuning was interrupted"};
  }
  std::sort(trials.begin(), trials.end(), [](const Trial &a, const Trial &b) {
    return std::tie(a.seconds, a.rank) < std::tie(b.seconds, b.rank);
  });
  return trials;
}
