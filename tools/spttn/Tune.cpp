//===- Tune.cpp - spttn tune ----------------------------------------------===//

#include "spttn/Engine/Tune.h"
#include "Contraction.h"
#include "spttn/Runtime/Files/OutputFile.h"

#include "llvm/Support/Format.h"

using namespace spttn;
using namespace spttn::runtime;
using namespace spttn::tool;

static bool showProgress(const Trial &trial, unsigned count) {
  llvm::errs() << llvm::format("[%u/%u] %.3f ms  ", trial.rank + 1, count,
                               trial.seconds * 1e3)
               << trial.plan.getSummary() << '\n';
  return true;
}

/// `trials` has the winner first.
static void summarize(llvm::raw_ostream &os, llvm::ArrayRef<Trial> trials) {
  const Trial &best = trials.front();
  const Trial &untuned =
      *llvm::find_if(trials, [](const Trial &t) { return t.rank == 0; });
  os << llvm::format("fastest of %zu: %.3f ms  ", trials.size(),
                     best.seconds * 1e3)
     << best.plan.getSummary() << '\n'
     << llvm::format("the default plan: %.3f ms, %.2f times as long\n",
                     untuned.seconds * 1e3, untuned.seconds / best.seconds);
}

namespace {
class TuneCommand final : public Command {
public:
  TuneCommand()
      : Command("tune", "Time the best plans on files, and save the fastest") {}

  Status run() override {
    if (contraction.isFile())
      return invalidArgument("tune needs an expression, not a saved plan");
    if (plans == 0)
      return invalidArgument("--plans takes a whole number from 1, not '0'");
    SPTTN_TRY_ASSIGN(Subscripts subscripts,
                     parseExpression(contraction.getSource()));
    SPTTN_TRY_ASSIGN(CompileOptions options, contraction.getOptions());
    SPTTN_TRY_ASSIGN(OperandSources sources,
                     operandFlags.getSources(contraction));
    // Opened first, so that a bad path does not waste the tuning.
    std::optional<OutputFile> file;
    if (output.getNumOccurrences() != 0) {
      if (!llvm::StringRef(output).ends_with(".mlir") &&
          !OutputFile::isDirect(output))
        return invalidArgument("a plan's name must end in .mlir, unlike '",
                               output.getValue(), "'");
      SPTTN_TRY_ASSIGN(file, OutputFile::create(output));
    }

    SPTTN_TRY_ASSIGN(LoadedOperands loaded, sources.load(subscripts.operands));
    SPTTN_TRY_ASSIGN(std::vector<Trial> trials,
                     tune(contraction.getProblem(loaded), options,
                          loaded.getOperands(), seconds, showProgress, plans));
    summarize(OutputFile::isStandardOutput(output) ? llvm::errs()
                                                   : llvm::outs(),
              trials);
    if (!file)
      return success();
    SPTTN_TRY(file->write(trials.front().plan.toMLIR()));
    return file->commit();
  }

private:
  Contraction contraction{subCommand};
  OperandFlags operandFlags{subCommand};
  cl::opt<double> seconds{"seconds", cl::sub(subCommand), cl::value_desc("S"),
                          cl::init(10),
                          cl::desc("The time to spend (default: 10)")};
  cl::opt<unsigned> plans{"plans", cl::sub(subCommand), cl::value_desc("N"),
                          cl::init(21),
                          cl::desc("The most plans to time (default: 21)")};
  cl::opt<std::string> output{"o", cl::sub(subCommand),
                              cl::value_desc("FILE.mlir"),
                              cl::desc("Where to save the fastest plan")};
};
} // namespace

std::unique_ptr<Command> spttn::tool::createTuneCommand() {
  return std::make_unique<TuneCommand>();
}
