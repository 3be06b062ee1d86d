//===- Export.h - From the planner's types to ops ---------------*- C++ -*-===//

#ifndef SPTTN_DIALECT_SPTTN_IR_EXPORT_H
#define SPTTN_DIALECT_SPTTN_IR_EXPORT_H

#include "spttn/Dialect/SpTTN/IR/Import.h"

namespace mlir::spttn {

/// The `#sparse_tensor.encoding` of `format`, for modes named `subscripts`.
Attribute exportFormat(MLIRContext *context, const planner::Format &format,
                       StringRef subscripts, unsigned positionBits,
                       unsigned coordinateBits);

/// Replaces `op` with one that has the same operands and hints, and runs
/// `path`.
PathOp replaceWithPath(NetworkOpInterface op, const planner::Network &network,
                       const planner::Path &path);

/// Replaces `op` with one that has the same operands and hints, and runs
/// `nest`.
NestOp replaceWithNest(NetworkOpInterface op, const planner::LoopNest &nest);

} // namespace mlir::spttn

#endif // SPTTN_DIALECT_SPTTN_IR_EXPORT_H
