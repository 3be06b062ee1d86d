//===- Passes.td - Conversion passes -----------------------*- tablegen -*-===//

#ifndef SPTTN_CONVERSION_PASSES_TD
#define SPTTN_CONVERSION_PASSES_TD

include "mlir/Pass/PassBase.td"

def LeavesToBLASPass : Pass<"spttn-leaves-to-blas", "::mlir::ModuleOp"> {
  let summary = "Turn the dense leaves of a loop nest into CBLAS calls";
  let description = [{
    A leaf is a `linalg.generic` on memrefs that carries the attribute
    `spttn.leaf` and adds the product of its inputs to its output. One with at
    most two array inputs becomes a call of `axpy`, `dot`, `ger`, `gemv` or
    `gemm`, in `f32` or `f64`; its scalar inputs become `alpha`. Contiguous
    dimensions are merged, and loops surround the call for those that the
    routine has no room for. A leaf that fits no routine stays.

    ```mlir
    linalg.generic {indexing_maps = [(i, j, k) -> (i, k), (i, j, k) -> (j, k),
                                     (i, j, k) -> (i, j)], ...}
        ins(%a, %b) outs(%c) attrs = {spttn.leaf} {...}
    ```

    becomes

    ```mlir
    llvm.call @cblas_dgemm(%rowMajor, %noTrans, %trans, %m, %n, %k, ...)
    ```

    CBLAS takes 32-bit sizes and strides. Where those are known only at run
    time the call is guarded, and plain loops do the work if they do not fit.
  }];
  let options = [
    Option<"convertAll", "all", "bool", "false",
           "Convert every leaf that fits a routine, not only those on which "
           "BLAS beats generated vector code">
  ];
  let dependentDialects = [
    "::mlir::arith::ArithDialect",
    "::mlir::LLVM::LLVMDialect",
    "::mlir::memref::MemRefDialect",
    "::mlir::scf::SCFDialect"
  ];
}

def KernelToEntryPass : Pass<"spttn-kernel-to-entry", "::mlir::ModuleOp"> {
  let summary = "Give `@kernel` the calling convention of the runtime";
  let description = [{
    `func.func @kernel` must take a sparse tensor and then row-major memrefs,
    and may only ask the tensor for its arrays and sizes. It becomes a
    `spttn::runtime::KernelEntry`: all of those are read from one argument, so
    that neither the sparsifier nor the bufferizer has to run. The
    `memref.alloc` marked `spttn.workspace` becomes the caller's memory.

    ```mlir
    func.func @kernel(%arrays: !llvm.ptr) -> i64 {
      ...
      %enough = arith.cmpi sle, %needed, %given : index
      scf.if %enough { ... }
      return %needed
    }
    ```
  }];
  let dependentDialects = [
    "::mlir::arith::ArithDialect",
    "::mlir::LLVM::LLVMDialect",
    "::mlir::memref::MemRefDialect",
    "::mlir::scf::SCFDialect"
  ];
}

def HoistAllocasPass : Pass<"spttn-hoist-allocas"> {
  let summary = "Move stack buffers to the start of their thread's code";
  let description = [{
    LLVM keeps a stack buffer in registers only if it is allocated on entry to
    a function. This moves each `memref.alloca` of static size out of loops and
    conditionals, to the start of its function or `omp.parallel` region, unless
    it might outlive an iteration. It then inlines the `memref.alloca_scope`s
    that have become needless.
  }];
}

#endif // SPTTN_CONVERSION_PASSES_TD
