set(LLVM_TARGET_DEFINITIONS Passes.td)
mlir_tablegen(Passes.h.inc -gen-pass-decls -name SpTTNTransforms)
add_public_tablegen_target(SpTTNTransformsPassIncGen)
add_dependencies(SpTTNTableGen SpTTNTransformsPassIncGen)
