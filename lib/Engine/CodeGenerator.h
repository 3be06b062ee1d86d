//===- CodeGenerator.h - From the LLVM dialect to machine code --*- C++ -*-===//

#ifndef SPTTN_LIB_ENGINE_CODEGENERATOR_H
#define SPTTN_LIB_ENGINE_CODEGENERATOR_H

#include "spttn/Runtime/Error.h"
#include "spttn/Target/CPU.h"

#include "mlir/IR/BuiltinOps.h"
#include "llvm-c/Error.h"
#include "llvm-c/TargetMachine.h"
#include "llvm/IR/LLVMContext.h"
#include "llvm/IR/Module.h"

namespace spttn {

/// Owns an object of LLVM's C API. The Engine uses that API where the C++
/// headers would take longer to compile than the rest of the library.
template <typename Ref>
using LLVMHandle = std::unique_ptr<std::remove_pointer_t<Ref>, void (*)(Ref)>;

/// Consumes `error`, which may be null.
runtime::Status toStatus(LLVMErrorRef error);

/// The optimised LLVM IR of one kernel, for one processor.
class CodeGenerator {
public:
  /// `module` is in the LLVM dialect. Its kernel is renamed to `symbol`, and is
  /// all that is left visible; but a global variable of that name takes its
  /// place.
  static runtime::Expected<std::unique_ptr<CodeGenerator>>
  create(mlir::ModuleOp module, const CPU &cpu, std::string_view symbol);

  const llvm::Module &getModule() const { return *module; }

  /// Gives assembly text or an object file. Call it once.
  runtime::Expected<std::string> emit(LLVMCodeGenFileType type);

private:
  runtime::Status setTarget(const CPU &cpu);
  runtime::Status exportKernel(std::string_view symbol);
  runtime::Status optimize();

  llvm::LLVMContext context;
  std::unique_ptr<llvm::Module> module;
  LLVMHandle<LLVMTargetMachineRef> machine{nullptr, LLVMDisposeTargetMachine};
};

} // namespace spttn

#endif // SPTTN_LIB_ENGINE_CODEGENERATOR_H
