//===- CPU.cpp - What the compiler knows of a processor -------------------===//

#include "spttn/Target/CPU.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/TargetParser/AArch64TargetParser.h"
#include "llvm/TargetParser/Host.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/TargetParser/X86TargetParser.h"

using namespace llvm;
using namespace spttn;

static CPU describe(StringRef name, Triple::ArchType arch,
                    const StringMap<bool> &features) {
  Triple triple(sys::getProcessTriple());
  if (triple.getArch() != arch)
    triple.setArch(arch);
  SmallVector<std::string> flags;
  for (const auto &feature : features)
    flags.push_back((feature.second ? "+" : "-") + feature.first().str());
  sort(flags);

  CPU cpu{name.str(), triple.str(), join(flags, ",")};
  if (triple.isAArch64()) {
    cpu.vectorRegisters = 32;
  } else if (features.lookup("avx512f")) {
    cpu.vectorBytes = 64;
    cpu.vectorRegisters = 32;
  } else if (features.lookup("avx")) {
    cpu.vectorBytes = 32;
  }
  cpu.hasMaskedMemoryAccess = features.lookup("avx");
  return cpu;
}

static StringMap<bool> getX86Features(StringRef name) {
  SmallVector<StringRef> listed;
  X86::getFeaturesForCPU(name, listed);
  StringMap<bool> features;
  for (StringRef feature : listed) {
    features[feature] = true;
    X86::updateImpliedFeatures(feature, /*Enabled=*/true, features);
  }
  return features;
}

std::optional<CPU> spttn::describeCPU(std::string_view name) {
  if (name.empty() || name == "native") {
    // A hypervisor may hide features that the name implies, so ask for each.
    static const CPU host = describe(sys::getHostCPUName(),
                                     Triple(sys::getProcessTriple()).getArch(),
                                     sys::getHostCPUFeatures());
    return host;
  }
  if (X86::parseArchX86(name, /*Only64Bit=*/true) != X86::CK_None)
    return describe(name, Triple::x86_64, getX86Features(name));
  if (AArch64::parseCpu(name))
    return describe(name, Triple::aarch64, {});
  return std::nullopt;
}

std::string spttn::describeUnknownCPU(std::string_view name) {
  return "unknown CPU '" + std::string(name) +
         "': expected 'native' or the name of an x86-64 or AArch64 processor, "
         "such as x86-64-v3, znver4 or neoverse-v2";
}
