//===- Pipelines.h - The way from a contraction to LLVM ---------*- C++ -*-===//
//
// `--spttn-lower-to-llvm` and the Engine run the same stages:
//
//   planning -> loops -> leaves -> the sparsifier      (any module)
//                               -> kernel lowering     (the Engine's kernels)
//
//===----------------------------------------------------------------------===//

#ifndef SPTTN_PIPELINES_PIPELINES_H
#define SPTTN_PIPELINES_PIPELINES_H

#include "mlir/Pass/PassManager.h"
#include "mlir/Pass/PassOptions.h"

namespace mlir::spttn {

/// What the dense leaves of a nest become.
enum class LeafBackend : uint8_t { Auto, BLAS, Vector };

struct PipelineOptions : PassPipelineOptions<PipelineOptions> {
  Option<LeafBackend> leaves{
      *this, "leaves", llvm::cl::desc("What the dense leaves become"),
      llvm::cl::init(LeafBackend::Auto),
      llvm::cl::values(
          clEnumValN(LeafBackend::Auto, "auto", "The faster for each leaf"),
          clEnumValN(LeafBackend::BLAS, "blas", "BLAS calls where one fits"),
          clEnumValN(LeafBackend::Vector, "vector", "Vector code"))};
  Option<unsigned> threads{
      *this, "threads",
      llvm::cl::desc("The number of threads; 0 leaves it to OpenMP"),
      llvm::cl::init(1)};
  Option<std::string> cpu{
      *this, "cpu",
      llvm::cl::desc("The processor to tune for; the host if empty")};
  Option<bool> runtimeLibrary{*this, "enable-runtime-library",
                              llvm::cl::desc("Passed on to the sparsifier"),
                              llvm::cl::init(true)};

  // As for --spttn-optimize-loopnest.
  Option<std::string> cost{*this, "cost",
                           llvm::cl::desc("What the search minimises"),
                           llvm::cl::init("time")};
  Option<unsigned> bufferOrderBound{
      *this, "buffer-order-bound",
      llvm::cl::desc("For dense-loops, the most indices of a buffer"),
      llvm::cl::init(2)};
  Option<unsigned> cacheOrder{
      *this, "cache-order",
      llvm::cl::desc("For cache-misses, the order of what fills the cache"),
      llvm::cl::init(1)};
  Option<uint64_t> memoryLimit{
      *this, "memory-limit",
      llvm::cl::desc("The bytes that buffers may take; 0 for no limit"),
      llvm::cl::init(0)};
  Option<std::string> path{*this, "path",
                           llvm::cl::desc("Use this path, such as ((0,2),1)")};
  Option<std::string> loopOrders{
      *this, "loop-orders",
      llvm::cl::desc("Use these loop orders, such as ijks,ijrs")};
};

/// From `spttn.contract` and `spttn.path` to finished `spttn.nest`s.
void buildPlanningStage(OpPassManager &pm, const PipelineOptions &options);

/// From nests to `scf` loops with `linalg` on the dense leaves.
void buildLoopStage(OpPassManager &pm, const PipelineOptions &options);

/// From those leaves to BLAS calls and vector code.
void buildLeafStage(OpPassManager &pm, const PipelineOptions &options);

/// From code without tensors to the LLVM and OpenMP dialects: the part of the
/// sparsifier that a kernel needs after `spttn-kernel-to-entry`.
void buildKernelLoweringStage(OpPassManager &pm,
                              const PipelineOptions &options);

/// `--spttn-lower-to-llvm`. Upstream's sparsifier lowers whatever else the
/// module holds.
void buildLowerToLLVMPipeline(OpPassManager &pm,
                              const PipelineOptions &options);

/// Adds the spttn dialect. The pipelines also need upstream's dialects and
/// extensions.
void registerDialects(DialectRegistry &registry);

/// Makes every pass and pipeline known by its name. It may be called again.
void registerPasses();

} // namespace mlir::spttn

#endif // SPTTN_PIPELINES_PIPELINES_H
