//===- Distribution.h - Distributed functions -------------------*- C++ -*-===//

#ifndef SPTTN_DIALECT_SPTTN_IR_DISTRIBUTION_H
#define SPTTN_DIALECT_SPTTN_IR_DISTRIBUTION_H

#include "spttn/Dialect/SpTTN/IR/SpTTN.h"

namespace mlir::spttn {

/// The type of the first argument of a distributed function, whose subscripts
/// are the grid's indices. Null for any other op.
CyclicType getGridType(Operation *function);

/// The indices of `grid` that `subscripts` lacks.
std::string getMissingIndices(StringRef grid, StringRef subscripts);

} // namespace mlir::spttn

#endif // SPTTN_DIALECT_SPTTN_IR_DISTRIBUTION_H
