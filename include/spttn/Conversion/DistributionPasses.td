//===- DistributionPasses.td - Passes for MPI --------------*- tablegen -*-===//

#ifndef SPTTN_CONVERSION_DISTRIBUTIONPASSES_TD
#define SPTTN_CONVERSION_DISTRIBUTIONPASSES_TD

include "mlir/Pass/PassBase.td"

def DistributePass : Pass<"spttn-distribute", "::mlir::ModuleOp"> {
  let summary = "Add the function that runs the kernel on a grid of ranks";
  let description = [{
    The sparse tensor stays where it is, so `@kernel` serves each rank as it is,
    at any stage of lowering. From the module's `spttn.signature`, this pass
    writes the communication around it, replacing any earlier `@distributed`:

    ```mlir
    func.func @distributed(%T: !spttn.cyclic<"ijk">, %B: !spttn.share<"ja">,
                           %C: !spttn.share<"ka">) -> !spttn.share<"ia"> {
      %b = spttn.replicate %B along "ik" : !spttn.share<"ja">
      %c = spttn.replicate %C along "ij" : !spttn.share<"ka">
      %sum = spttn.run_local @kernel(%T, %b, %c) : (...) -> !spttn.partial<"ia">
      %A = spttn.reduce %sum along "jk" : !spttn.partial<"ia">
      return %A : !spttn.share<"ia">
    }
    ```

    The sizes of the sparse tensor's modes must be dynamic.
  }];
  let dependentDialects = ["::mlir::func::FuncDialect",
                           "::mlir::spttn::SpTTNDialect"];
}

def ConvertDistributionToLLVMPass
    : Pass<"convert-spttn-distribution-to-llvm", "::mlir::ModuleOp"> {
  let summary = "Turn distributed functions into calls of the MPI runtime";
  let description = [{
    The runtime keeps a call's tensors and its error behind one pointer, which
    becomes the function's only argument. Operands are passed by number, and grid
    indices as bits:

    ```mlir
    llvm.func @distributed(%call: !llvm.ptr) {
      llvm.call @spttnRtReplicate(%call, %c0, %c5)
      llvm.call @spttnRtReplicate(%call, %c1, %c3)
      llvm.call @spttnRtRunLocal(%call)
      llvm.call @spttnRtReduce(%call, %c6)
      llvm.return
    }
    ```

    A function must replicate each of its shares once, run `@kernel` on them in
    order, and return the result.
  }];
  let dependentDialects = ["::mlir::LLVM::LLVMDialect"];
}

#endif // SPTTN_CONVERSION_DISTRIBUTIONPASSES_TD
