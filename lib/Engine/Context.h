//===- Context.h - MLIR contexts and their diagnostics ----------*- C++ -*-===//

#ifndef SPTTN_LIB_ENGINE_CONTEXT_H
#define SPTTN_LIB_ENGINE_CONTEXT_H

#include "spttn/Runtime/Error.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/Diagnostics.h"
#include "mlir/IR/OwningOpRef.h"

namespace spttn {

/// A context that can load every dialect and starts no thread. Each compile has
/// its own, so that compiles share no state and free all their memory.
std::unique_ptr<mlir::MLIRContext> createContext();

/// While it lives, keeps the errors of a context off the standard error stream.
class DiagnosticCollector {
public:
  explicit DiagnosticCollector(mlir::MLIRContext &context);

  /// The errors so far, a line each, with their places in a file if known.
  runtime::Error getError() const;

private:
  std::string messages;
  mlir::ScopedDiagnosticHandler handler;
};

/// Parses and verifies. Messages call the text `name`.
runtime::Expected<mlir::OwningOpRef<mlir::ModuleOp>>
parseModule(std::string_view source, std::string_view name,
            mlir::MLIRContext &context);

} // namespace spttn

#endif // SPTTN_LIB_ENGINE_CONTEXT_H
