//===- Search.cpp - The passes that call the search -----------------------===//

#include "spttn/Planner/Search.h"
#include "spttn/Dialect/SpTTN/IR/Export.h"
#include "spttn/Dialect/SpTTN/Transforms/Passes.h"
#include "spttn/Target/CPU.h"

namespace mlir::spttn {
#define GEN_PASS_DEF_CHOOSEPATHPASS
#define GEN_PASS_DEF_OPTIMIZELOOPNESTPASS
#include "spttn/Dialect/SpTTN/Transforms/Passes.h.inc"
} // namespace mlir::spttn

using namespace mlir;
using namespace mlir::spttn;
using namespace ::spttn::planner;

llvm::Expected<Machine> mlir::spttn::describeMachine(StringRef cpu) {
  std::optional<::spttn::CPU> target = ::spttn::describeCPU(cpu);
  if (!target)
    return llvm::createStringError(::spttn::describeUnknownCPU(cpu));
  Machine machine;
  machine.vectorBytes = target->vectorBytes;
  machine.vectorRegisters = target->vectorRegisters;
  if (cpu.empty() || cpu == "native")
    machine.useHostCaches();
  return machine;
}

namespace {

/// What the two passes share: their options, and the search itself.
template <typename Base>
class SearchPass : public Base {
public:
  using Base::Base;

protected:
  /// Hands each `OpTs` to `replace` with its best plan.
  template <typename... OpTs>
  void searchAll(function_ref<void(NetworkOpInterface, Candidate &)> replace) {
    this->getOperation()->walk([&](NetworkOpInterface op) {
      if (!isa<OpTs...>(op))
        return;
      llvm::Expected<SearchResult> result = searchOne(op);
      if (!result) {
        op.emitOpError(llvm::toString(result.takeError()));
        return this->signalPassFailure();
      }
      for (StringRef shortcut : result->shortcuts)
        emitRemark(op.getLoc(), "the search was not exact: ") << shortcut;
      replace(op, result->candidates.front());
    });
  }

private:
  llvm::Expected<SearchResult> searchOne(NetworkOpInterface op) {
    Network network = *importNetwork(op);
    TextOptions text{this->cost, this->bufferOrderBound, this->cacheOrder,
                     this->path, this->loopOrders,       /*levelOrder=*/""};
    llvm::Expected<SearchOptions> options = text.parse(network);
    if (!options)
      return options.takeError();
    if (llvm::Error error =
            describeMachine(this->cpu).moveInto(options->machine))
      return error;
    options->threads = resolveThreads(this->threads);
    options->format = importFormat(op, network);
    if (auto pathOp = dyn_cast<PathOp>(op.getOperation()))
      options->path = *importPath(pathOp, network);
    if (IntegerAttr limit = op.getMemoryLimitAttr())
      options->memoryLimit = static_cast<double>(limit.getInt());
    else if (this->memoryLimit)
      options->memoryLimit = static_cast<double>(this->memoryLimit);
    return search(network, *options);
  }
};

struct ChoosePath
    : SearchPass<mlir::spttn::impl::ChoosePathPassBase<ChoosePath>> {
  using SearchPass::SearchPass;

  void runOnOperation() override {
    searchAll<ContractOp>([](NetworkOpInterface op, Candidate &best) {
      replaceWithPath(op, best.nest.network, best.path);
    });
  }
};

struct OptimizeLoopNest
    : SearchPass<
          mlir::spttn::impl::OptimizeLoopNestPassBase<OptimizeLoopNest>> {
  using SearchPass::SearchPass;

  void runOnOperation() override {
    searchAll<ContractOp, PathOp>([](NetworkOpInterface op, Candidate &best) {
      replaceWithNest(op, best.nest);
    });
  }
};

} // namespace
