//===- Program.h - What executables have in common --------------*- C++ -*-===//

#ifndef SPTTN_LIB_RUNTIME_COMPILED_PROGRAM_H
#define SPTTN_LIB_RUNTIME_COMPILED_PROGRAM_H

#include "CompiledKernel.h"
#include "spttn/Runtime/OperandSources.h"

#include <chrono>

/// The kernel that an executable was linked with.
extern "C" SpttnRtKernel spttnRtProgram;

namespace spttn::runtime {

/// An executable's command line.
struct Arguments {
  /// `hasGrid` offers the option of that name.
  static Expected<Arguments>
  parse(int argc, char **argv, const KernelSignature &signature, bool hasGrid);

  /// Fails if the result could not be written to `output`.
  Status checkOutput(const KernelSignature &signature) const;

  OperandSources sources;
  /// Empty to print a summary instead.
  std::string output;
  WriteOptions writeOptions;
  Shape grid;
  uint64_t repeat = 1;
  bool stats = false;
  /// If not empty, all there is to do is to print it.
  std::string help;
};

/// What a run prints.
struct RunSummary {
  /// To standard output, unless the result goes there.
  Status print(const Arguments &arguments,
               const KernelSignature &signature) const;

  Shape resultShape;
  double sumOfSquares = 0;
  double readSeconds = 0, kernelSeconds = 0;
  /// By rank.
  std::vector<uint64_t> peakBytes;
  std::string distribution;
};

class Stopwatch {
public:
  double getSeconds() const {
    return std::chrono::duration<double>(Clock::now() - start).count();
  }

private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start = Clock::now();
};

/// `values` is contiguous.
double getSumOfSquares(const DenseView &values);
uint64_t getPeakResidentBytes();

Status printText(const std::string &text);
/// Prints the error, if any, and gives the exit status.
int report(const Status &status);

/// Turns an instruction that this processor lacks, and an allocation that
/// cannot report its failure, into a message and an exit.
void installCrashHandlers();

} // namespace spttn::runtime

#endif // SPTTN_LIB_RUNTIME_COMPILED_PROGRAM_H
