//===- Kernel.h - From a plan to machine code -------------------*- C++ -*-===//
//
//   Expected<Plan> plan = Plan::search(problem, options);
//   Expected<Kernel> kernel = Kernel::compile(*plan);
//   Expected<Tensor> result = kernel->run(operands);
//
// Any number of threads may compile at once. MLIR's diagnostics come back as
// errors.
//
//===----------------------------------------------------------------------===//

#ifndef SPTTN_ENGINE_KERNEL_H
#define SPTTN_ENGINE_KERNEL_H

#include "spttn/Runtime/KernelRunner.h"

#include <memory>
#include <string>
#include <string_view>

namespace mlir {
class ModuleOp;
} // namespace mlir

namespace spttn {

class Plan;
struct CompileOptions;
struct CPU;

/// The forms that a kernel takes on its way down, with their names.
enum class Stage : uint8_t {
  /// "contract": the `spttn.contract`, with the chosen storage.
  Contract,
  /// "path": the `spttn.path`.
  Path,
  /// "nest": the finished `spttn.nest`.
  Nest,
  /// "scf": loops over the storage's arrays, with `linalg` on the dense leaves.
  SCF,
  /// "vector": the leaves as vector code or BLAS calls.
  Vector,
  /// "llvm": MLIR's LLVM dialect; the last that `fromMLIR` reads back.
  LLVM,
  /// "llvm-ir": optimised LLVM IR.
  LLVMIR,
  /// "asm"
  Assembly,
};

/// The error lists the names.
runtime::Expected<Stage> parseStage(std::string_view name);

/// A position-independent object file that defines a runtime::KernelEntry.
struct ObjectCode {
  std::string bytes;
  /// `usesBLAS` says whether it must be linked with OpenBLAS.
  runtime::KernelSignature signature;
  /// Whether it must be linked with LLVM's OpenMP runtime.
  bool usesOpenMP = false;
  std::string triple;
  /// The functions that it calls by name.
  std::vector<std::string> imports;
};

/// The IR of one kernel. It is lowered in place, so ask for stages in order.
class KernelModule {
public:
  static runtime::Expected<KernelModule> fromPlan(const Plan &plan);

  /// Reads what `print` wrote, or whatever Plan::fromMLIR takes; `tensor`,
  /// which may be null, and `sizes` serve only the latter. Messages call the
  /// text `name`.
  static runtime::Expected<KernelModule>
  fromMLIR(std::string_view source, std::string_view name,
           const runtime::SparseTensor *tensor,
           const runtime::IndexSizes &sizes, const CompileOptions &options);

  KernelModule(KernelModule &&) noexcept;
  KernelModule &operator=(KernelModule &&) noexcept;
  ~KernelModule();

  const runtime::KernelSignature &getSignature() const;

  /// For passes of the caller's own. This object owns it and its context.
  mlir::ModuleOp getModule() const;

  /// Fails if the IR is already past `stage`.
  runtime::Status lowerTo(Stage stage);
  runtime::Expected<std::string> print(Stage stage);

  /// Generates code for the CPU that the options name, calling the entry point
  /// `symbol`.
  runtime::Expected<ObjectCode> emitObject(std::string_view symbol);

private:
  friend class Kernel;
  struct Impl;
  explicit KernelModule(std::unique_ptr<Impl> impl);
  runtime::Expected<ObjectCode> emitObject(std::string_view symbol,
                                           const CPU &cpu);

  std::unique_ptr<Impl> impl;
};

/// Lets runtime::parallelFor use threads before any kernel has.
runtime::Status loadOpenMP();

/// A kernel in this process's memory. OpenBLAS and the OpenMP runtime are
/// loaded when the first kernel that calls them is compiled.
class Kernel : public runtime::KernelRunner {
public:
  /// A CPU named in the options decides the shape of the loops and vectors, but
  /// the instructions are always the host's.
  static runtime::Expected<Kernel> compile(const Plan &plan);
  static runtime::Expected<Kernel> compile(KernelModule module);

  /// Valid while this kernel lives.
  runtime::KernelEntry getEntry() const;

private:
  struct LoadedCode;
  Kernel(runtime::KernelSignature signature,
         std::shared_ptr<const LoadedCode> code);

  std::shared_ptr<const LoadedCode> code;
};

} // namespace spttn

#endif // SPTTN_ENGINE_KERNEL_H
