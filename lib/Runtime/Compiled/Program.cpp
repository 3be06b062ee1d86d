//===- Program.cpp - What executables have in common ----------------------===//

#include "Program.h"

#include "spttn/Runtime/Files/OutputFile.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <iomanip>
#include <new>
#include <unistd.h>

using namespace spttn::runtime;

Status RunSummary::print(const Arguments &arguments,
                         const KernelSignature &signature) const {
  std::ostringstream text;
  if (arguments.output.empty())
    text << "result: " << (signature.sparseResult ? "sparse " : "dense ")
         << formatShape(resultShape) << ", norm " << std::setprecision(12)
         << std::sqrt(sumOfSquares) << '\n';
  if (arguments.output.empty() || arguments.stats)
    text << std::fixed << std::setprecision(6) << "kernel: " << kernelSeconds
         << " s\n";
  if (arguments.stats) {
    uint64_t peak = *std::max_element(peakBytes.begin(), peakBytes.end());
    text << "reading and storing: " << readSeconds << " s\n"
         << "peak memory of a process: "
         << formatBytes(static_cast<double>(peak)) << '\n'
         << distribution;
  }
  if (arguments.output != "-")
    return printText(text.str());
  std::fputs(text.str().c_str(), stderr);
  return success();
}

double spttn::runtime::getSumOfSquares(const DenseView &values) {
  return dispatch(values.type, [&](auto zero) {
    const auto *elements = static_cast<decltype(zero) *>(values.data);
    double sum = 0;
    for (int64_t i = 0, end = values.getNumElements(); i < end; ++i)
      sum += static_cast<double>(elements[i]) * elements[i];
    return sum;
  });
}

uint64_t spttn::runtime::getPeakResidentBytes() {
  // getrusage would count what the parent had when it forked.
  std::ifstream status("/proc/self/status");
  uint64_t kibibytes = 0;
  for (std::string word; status >> word;)
    if (word == "VmHWM:")
      status >> kibibytes;
  return kibibytes << 10;
}

Status spttn::runtime::printText(const std::string &text) {
  return text.empty() ? success() : writeFile("-", text);
}

int spttn::runtime::report(const Status &status) {
  if (status)
    return 0;
  std::fprintf(stderr, "%s: error: %s\n", program_invocation_short_name,
               status.getError().message.c_str());
  return 1;
}

/// Safe in a signal handler, and without memory.
[[noreturn]] static void
exitWith(std::initializer_list<std::string_view> parts) {
  for (std::string_view part : parts)
    if (write(STDERR_FILENO, part.data(), part.size()) < 0)
      break;
  _exit(1);
}

void spttn::runtime::installCrashHandlers() {
  std::signal(SIGILL, [](int) {
    exitWith({program_invocation_short_name,
              ": error: this processor lacks instructions of '",
              spttnRtProgram.cpu,
              "', for which the kernel was compiled; compile it with another "
              "--cpu\n"});
  });
  std::set_new_handler([] {
    exitWith({program_invocation_short_name, ": error: out of memory\n"});
  });
}
