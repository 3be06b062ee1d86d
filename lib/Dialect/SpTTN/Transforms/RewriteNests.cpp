//===- RewriteNests.cpp - The passes that rewrite nests -------------------===//
//
// The rewrites themselves are the planner's, so that the search and its reports
// see the very nests that these passes make.
//
//===----------------------------------------------------------------------===//

#include "spttn/Dialect/SpTTN/IR/Export.h"
#include "spttn/Dialect/SpTTN/Transforms/Passes.h"
#include "spttn/Planner/Transforms.h"

#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/IR/Matchers.h"

namespace mlir::spttn {
#define GEN_PASS_DEF_BATCHUPDATESPASS
#define GEN_PASS_DEF_FUSEFIRSTWRITESPASS
#define GEN_PASS_DEF_INSERTPREFETCHESPASS
#define GEN_PASS_DEF_KEEPROWSINREGISTERSPASS
#define GEN_PASS_DEF_PACKOPERANDSPASS
#define GEN_PASS_DEF_PARALLELIZEPASS
#include "spttn/Dialect/SpTTN/Transforms/Passes.h.inc"
} // namespace mlir::spttn

using namespace mlir;
using namespace mlir::spttn;
using namespace ::spttn::planner;
namespace passes = mlir::spttn::impl;

static void rewriteNests(Operation *root,
                         function_ref<void(LoopNest &)> rewrite) {
  root->walk([&](NestOp op) {
    LoopNest nest = *importNest(op);
    rewrite(nest);
    replaceWithNest(op, nest);
  });
}

/// Adding to a tensor of zeros is overwriting it. The destination stays, so
/// that the result takes the buffer that it took before.
static void dropZeroFill(NestOp op) {
  auto fill =
      op.getInit() ? op.getInit().getDefiningOp<linalg::FillOp>() : nullptr;
  if (!fill || op.getEntries() || !matchPattern(fill.value(), m_PosZeroFloat()))
    return;
  op.setOverwrite(true);
  if (!fill->hasOneUse())
    return;
  op.getInitMutable().assign(fill.output());
  fill.erase();
}

namespace {

/// A pass that applies one of the planner's rewrites for the option `cpu`.
template <typename Base, void (*Rewrite)(LoopNest &, const Machine &)>
struct RewritePass : Base {
  using Base::Base;

  void runOnOperation() override { apply(Rewrite); }

  void apply(function_ref<void(LoopNest &, const Machine &)> rewrite) {
    llvm::Expected<Machine> machine = describeMachine(this->cpu);
    if (!machine) {
      emitError(this->getOperation()->getLoc(),
                llvm::toString(machine.takeError()));
      return this->signalPassFailure();
    }
    rewriteNests(this->getOperation(),
                 [&](LoopNest &nest) { rewrite(nest, *machine); });
  }
};

struct BatchUpdates
    : RewritePass<passes::BatchUpdatesPassBase<BatchUpdates>, batchUpdates> {
  using RewritePass::RewritePass;
};

struct KeepRowsInRegisters
    : RewritePass<passes::KeepRowsInRegistersPassBase<KeepRowsInRegisters>,
                  keepRowsInRegisters> {
  using RewritePass::RewritePass;
};

struct PackOperands
    : RewritePass<passes::PackOperandsPassBase<PackOperands>, packOperands> {
  using RewritePass::RewritePass;
};

struct InsertPrefetches
    : RewritePass<passes::InsertPrefetchesPassBase<InsertPrefetches>,
                  insertPrefetches> {
  using RewritePass::RewritePass;
};

struct FuseFirstWrites
    : RewritePass<passes::FuseFirstWritesPassBase<FuseFirstWrites>,
                  fuseFirstWrites> {
  using RewritePass::RewritePass;

  void runOnOperation() override {
    getOperation()->walk(dropZeroFill);
    apply(keepBuffers ? fuseFirstWritesKeepingBuffers : fuseFirstWrites);
  }
};

struct Parallelize : passes::ParallelizePassBase<Parallelize> {
  using Base::Base;

  void runOnOperation() override {
    if (threads > kMaxThreads) {
      emitError(getOperation()->getLoc(), "the limit on threads is ")
          << kMaxThreads << ", not " << threads;
      return signalPassFailure();
    }
    rewriteNests(getOperation(),
                 [&](LoopNest &nest) { parallelize(nest, threads); });
  }
};

} // namespace
