set(LLVM_TARGET_DEFINITIONS Passes.td)
mlir_tablegen(Passes.h.inc -gen-pass-decls -name SpTTNConversion)
add_public_tablegen_target(SpTTNConversionPassIncGen)
add_dependencies(SpTTNTableGen SpTTNConversionPassIncGen)
