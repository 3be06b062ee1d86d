//===- Dialect.h - C API for the spttn dialect and passes ---------*- C -*-===//

#ifndef SPTTN_C_DIALECT_H
#define SPTTN_C_DIALECT_H

#include "mlir-c/IR.h"

#ifdef __cplusplus
extern "C" {
#endif

/// Declares `mlirGetDialectHandle__spttn__()`.
MLIR_DECLARE_CAPI_DIALECT_REGISTRATION(SpTTN, spttn);

/// Makes every pass and pipeline known to `mlirParsePassPipeline`. They need a
/// context with upstream's dialects: see `mlirRegisterAllDialects`.
MLIR_CAPI_EXPORTED void spttnRegisterPasses(void);

#ifdef __cplusplus
}
#endif

#endif // SPTTN_C_DIALECT_H
