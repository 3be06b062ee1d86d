//===- Main.cpp - An executable of one process ----------------------------===//

#include "Program.h"

#include <algorithm>
#include <cmath>

using namespace spttn::runtime;

static Status run(int argc, char **argv) {
  SPTTN_TRY_ASSIGN(const KernelRunner *runner, spttnRtProgram.getRunner());
  const KernelSignature &signature = runner->getSignature();
  SPTTN_TRY_ASSIGN(Arguments arguments,
                   Arguments::parse(argc, argv, signature, /*hasGrid=*/false));
  if (!arguments.help.empty())
    return printText(arguments.help);
  SPTTN_TRY(arguments.checkOutput(signature));

  RunSummary summary;
  Stopwatch reading;
  SPTTN_TRY_ASSIGN(LoadedOperands loaded,
                   arguments.sources.load(signature.operands, &signature));
  std::vector<Operand> operands = loaded.getOperands();
  SPTTN_TRY_ASSIGN(Shape outShape, runner->getOutputShape(operands));
  SPTTN_TRY_ASSIGN(
      DenseTensor out,
      DenseTensor::allocate(signature.valueType, outShape, "the result"));
  const auto &sparse =
      *std::get_if<SparseTensor>(&operands[signature.sparseOperand]);
  SPTTN_TRY(sparse.getStorage(signature.format, signature.valueType));
  summary.readSeconds = reading.getSeconds();

  summary.kernelSeconds = INFINITY;
  for (uint64_t i = 0; i < arguments.repeat; ++i) {
    Stopwatch call;
    SPTTN_TRY(runner->runInto(operands, out.getView()));
    summary.kernelSeconds = std::min(summary.kernelSeconds, call.getSeconds());
  }

  summary.resultShape = getShapeOf(signature.result, loaded.sizes);
  if (arguments.output.empty()) {
    summary.sumOfSquares = getSumOfSquares(out.getView());
  } else if (signature.sparseResult) {
    SPTTN_TRY_ASSIGN(SparseTensor result, sparse.withValues(std::move(out)));
    SPTTN_TRY(writeTensor(arguments.output, result, arguments.writeOptions));
  } else {
    SPTTN_TRY(
        writeTensor(arguments.output, out.getView(), arguments.writeOptions));
  }
  summary.peakBytes = {getPeakResidentBytes()};
  return summary.print(arguments, signature);
}

int main(int argc, char **argv) {
  installCrashHandlers();
  return report(run(argc, argv));
}
