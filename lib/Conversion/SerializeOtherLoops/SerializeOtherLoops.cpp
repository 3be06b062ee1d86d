//===- SerializeOtherLoops.cpp - Keeps OpenMP to our own loops ------------===//

#include "spttn/Conversion/Passes.h"

#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Transforms/DialectConversion.h"

namespace mlir::spttn {
#define GEN_PASS_DEF_SERIALIZEOTHERLOOPSPASS
#include "spttn/Conversion/Passes.h.inc"
} // namespace mlir::spttn

using namespace mlir;

namespace {
struct SerializeOtherLoops
    : mlir::spttn::impl::SerializeOtherLoopsPassBase<SerializeOtherLoops> {
  void runOnOperation() override {
    // Upstream's pattern stops at `scf.for`, since that is legal here.
    RewritePatternSet patterns(&getContext());
    populateSCFToControlFlowConversionPatterns(patterns);
    ConversionTarget target(getContext());
    target.markUnknownOpDynamicallyLegal([](Operation *op) {
      return !isa<scf::ParallelOp>(op) ||
             op->hasAttr(mlir::spttn::threadsAttrName);
    });
    if (failed(applyPartialConversion(getOperation(), target,
                                      std::move(patterns))))
      signalPassFailure();
  }
};
} // namespace
