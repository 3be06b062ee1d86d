//===- Context.cpp - MLIR contexts and their diagnostics ------------------===//

#include "Context.h"

#include "spttn/Pipelines/Pipelines.h"

#include "mlir/InitAllDialects.h"
#include "mlir/InitAllExtensions.h"
#include "mlir/Parser/Parser.h"
#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/OpenMP/OpenMPToLLVMIRTranslation.h"

using namespace mlir;

namespace spttn {

std::unique_ptr<MLIRContext> createContext() {
  DialectRegistry registry;
  registerAllDialects(registry);
  registerAllExtensions(registry);
  mlir::spttn::registerDialects(registry);
  registerBuiltinDialectTranslation(registry);
  registerLLVMDialectTranslation(registry);
  registerOpenMPDialectTranslation(registry);
  auto context =
      std::make_unique<MLIRContext>(registry, MLIRContext::Threading::DISABLED);
  context->printOpOnDiagnostic(false);
  return context;
}

DiagnosticCollector::DiagnosticCollector(MLIRContext &context)
    : handler(&context, [this](Diagnostic &diagnostic) {
        if (diagnostic.getSeverity() != DiagnosticSeverity::Error)
          return;
        llvm::raw_string_ostream os(messages);
        if (!messages.empty())
          os << '\n';
        if (auto place =
                diagnostic.getLocation()->findInstanceOf<FileLineColLoc>())
          os << place.getFilename().getValue() << ':' << place.getLine() << ':'
             << place.getColumn() << ": ";
        os << diagnostic;
      }) {}

runtime::Error DiagnosticCollector::getError() const {
  return runtime::invalidArgument(messages);
}

runtime::Expected<OwningOpRef<ModuleOp>> parseModule(std::string_view source,
                                                     std::string_view name,
                                                     MLIRContext &context) {
  DiagnosticCollector diagnostics(context);
  // The lexer needs a null after the text.
  OwningOpRef<ModuleOp> module =
      parseSourceString<ModuleOp>(std::string(source), &context, name);
  if (!module)
    return diagnostics.getError();
  return module;
}

} // namespace spttn
