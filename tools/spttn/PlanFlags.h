//===- PlanFlags.h - The flags that steer the search ------------*- C++ -*-===//

#ifndef SPTTN_TOOLS_SPTTN_PLANFLAGS_H
#define SPTTN_TOOLS_SPTTN_PLANFLAGS_H

#include "Command.h"
#include "spttn/Engine/Plan.h"

namespace spttn::tool {

/// A flag for each field of CompileOptions, and `--dynamic`.
class PlanFlags {
public:
  explicit PlanFlags(cl::SubCommand &subCommand);

  /// Without `--threads`, a kernel takes OpenMP's thread count at run time.
  runtime::Expected<CompileOptions> getOptions() const;
  const std::string &getDynamicIndices() const { return dynamic; }

private:
  cl::opt<std::string> cost, memoryLimit, leaves, cpu, path, loopOrders,
      levelOrder, dynamic;
  cl::opt<unsigned> bufferOrderBound, cacheOrder, threads;
};

} // namespace spttn::tool

#endif // SPTTN_TOOLS_SPTTN_PLANFLAGS_H
