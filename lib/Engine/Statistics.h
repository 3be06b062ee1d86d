//===- Statistics.h - Tells the planner about the operands ------*- C++ -*-===//

#ifndef SPTTN_LIB_ENGINE_STATISTICS_H
#define SPTTN_LIB_ENGINE_STATISTICS_H

#include "spttn/Planner/Network.h"
#include "spttn/Runtime/KernelSignature.h"
#include "spttn/Runtime/SparseTensor.h"

namespace spttn {

/// Fails unless `index`, which may be any character, is one of `network`'s.
runtime::Status checkIndex(const planner::Network &network, char index);

/// Gives `network` the `sizes`, and the shape and pattern of `tensor`, which
/// may be null and must otherwise outlive those statistics. The sizes of the
/// indices `open` are only estimates, and yield to any that is already fixed.
runtime::Status describeOperands(planner::Network &network,
                                 const runtime::SparseTensor *tensor,
                                 runtime::IndexSizes sizes,
                                 planner::IndexSet open);

} // namespace spttn

#endif // SPTTN_LIB_ENGINE_STATISTICS_H
