//===- Dialect.cpp - C API for the spttn dialect and passes ---------------===//

#include "spttn-c/Dialect.h"

#include "spttn/Dialect/SpTTN/IR/SpTTN.h"
#include "spttn/Pipelines/Pipelines.h"

#include "mlir/CAPI/Registration.h"

MLIR_DEFINE_CAPI_DIALECT_REGISTRATION(SpTTN, spttn, mlir::spttn::SpTTNDialect)

void spttnRegisterPasses() { mlir::spttn::registerPasses(); }
