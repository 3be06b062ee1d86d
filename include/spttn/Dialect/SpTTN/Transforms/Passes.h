//===- Passes.h - Passes within the dialect ---------------------*- C++ -*-===//

#ifndef SPTTN_DIALECT_SPTTN_TRANSFORMS_PASSES_H
#define SPTTN_DIALECT_SPTTN_TRANSFORMS_PASSES_H

#include "spttn/Planner/Machine.h"

#include "mlir/Pass/Pass.h"

namespace mlir::spttn {

#define GEN_PASS_DECL
#include "spttn/Dialect/SpTTN/Transforms/Passes.h.inc"

#define GEN_PASS_REGISTRATION
#include "spttn/Dialect/SpTTN/Transforms/Passes.h.inc"

/// The processor called `cpu`, or the host if that is empty. Only the host's
/// cache sizes are known; any other gets modest ones.
llvm::Expected<::spttn::planner::Machine> describeMachine(StringRef cpu);

} // namespace mlir::spttn

#endif // SPTTN_DIALECT_SPTTN_TRANSFORMS_PASSES_H
