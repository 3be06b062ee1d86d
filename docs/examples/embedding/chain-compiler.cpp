//===- chain-compiler.cpp - A tiny compiler that emits only linalg --------===//
//
// Compiles a product of a built-in sparse matrix S and a dense one D:
//
//   chain-compiler SDD | mlir-runner -entry-point-result=void -shared-libs=...
//
//===----------------------------------------------------------------------===//

#include "spttn/Conversion/Passes.h"
#include "spttn/Pipelines/Pipelines.h"

#include "mlir/InitAllDialects.h"
#include "mlir/InitAllExtensions.h"
#include "mlir/Parser/Parser.h"
#include "llvm/Support/FormatVariadic.h"

static constexpr const char *kPrologue = R"mlir(
#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>
!S = tensor<2x2xf64, #csr>
!D = tensor<2x2xf64>
func.func @main() {
  %c0 = arith.constant 0 : index
  %pad = arith.constant 0.0 : f64
  %zeros = arith.constant dense<0.0> : !D
  %entries = arith.constant dense<[[0.0, 2.0], [3.0, 0.0]]> : !D
  %S = sparse_tensor.convert %entries : !D to !S
  %D = arith.constant dense<[[1.0, 1.0], [0.0, 1.0]]> : !D
  %product0 = arith.constant dense<[[1.0, 0.0], [0.0, 1.0]]> : !D
)mlir";

static constexpr const char *kStep = R"mlir(
  %product{1} = linalg.matmul ins(%product{0}, %{2} : !D, !{2}) outs(%zeros : !D) -> !D
)mlir";

static constexpr const char *kEpilogue = R"mlir(
  %result = vector.transfer_read %product{0}[%c0, %c0], %pad : !D, vector<2x2xf64>
  vector.print %result : vector<2x2xf64>
  return
}
)mlir";

/// The front end, which knows nothing of spttn.
static std::string emitLinalg(llvm::StringRef program) {
  std::string source = kPrologue;
  for (auto [step, matrix] : llvm::enumerate(program))
    source += llvm::formatv(kStep, step, step + 1, matrix);
  source += llvm::formatv(kEpilogue, program.size());
  return source;
}

int main(int argc, char **argv) {
  if (argc != 2 || !llvm::StringRef(argv[1]).ltrim("SD").empty()) {
    llvm::errs() << "usage: chain-compiler [S|D]...\n";
    return 2;
  }
  mlir::DialectRegistry registry;
  mlir::registerAllDialects(registry);
  mlir::registerAllExtensions(registry);
  mlir::MLIRContext context(registry);
  auto module =
      mlir::parseSourceString<mlir::ModuleOp>(emitLinalg(argv[1]), &context);

  // These two take the place of upstream's sparsifier pipeline.
  mlir::PassManager passes(&context);
  passes.addPass(mlir::spttn::createRaiseLinalgPass({/*reassociate=*/true}));
  mlir::spttn::buildLowerToLLVMPipeline(passes, mlir::spttn::PipelineOptions());

  if (!module || failed(passes.run(*module)))
    return 1;
  module->print(llvm::outs());
  return 0;
}
