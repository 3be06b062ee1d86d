//===- Passes.h - Conversion passes -----------------------------*- C++ -*-===//

#ifndef SPTTN_CONVERSION_PASSES_H
#define SPTTN_CONVERSION_PASSES_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/Pass.h"

namespace mlir::spttn {

/// Marks a `linalg.generic` on memrefs whose maps' results are plain dimensions
/// and whose body is `out + in0 * in1 * ...`, free to be reassociated.
inline constexpr StringLiteral leafAttrName = "spttn.leaf";

/// Marks a leaf, or a `linalg.fill` with `spttn.leaf`, whose stores may bypass
/// the cache.
inline constexpr StringLiteral streamingAttrName = "spttn.streaming";

/// On a leaf or such a fill, a flag for each operand: whether each of its rows
/// owns the rest of its last 64 bytes, so that vectors need no mask there.
inline constexpr StringLiteral paddedAttrName = "spttn.padded";

/// Marks the one `memref.alloc` of bytes that holds a nest's large buffers.
inline constexpr StringLiteral workspaceAttrName = "spttn.workspace";

/// Marks an `scf.parallel` over the threads of a nest.
inline constexpr StringLiteral threadsAttrName = "spttn.threads";

/// The function that the Engine compiles.
inline constexpr StringLiteral kernelName = "kernel";

/// The function that runs it on a grid of ranks.
inline constexpr StringLiteral distributedName = "distributed";

/// The module attribute that holds the text of that function's
/// runtime::KernelSignature, at every stage.
inline constexpr StringLiteral signatureAttrName = "spttn.signature";

#define GEN_PASS_DECL
#include "spttn/Conversion/Passes.h.inc"

#define GEN_PASS_REGISTRATION
#include "spttn/Conversion/Passes.h.inc"

} // namespace mlir::spttn

#endif // SPTTN_CONVERSION_PASSES_H
