//===- spttn-plugin.cpp - The dialect and passes for stock mlir-opt -------===//

#include "spttn/Pipelines/Pipelines.h"

#include "mlir/Tools/Plugins/DialectPlugin.h"
#include "mlir/Tools/Plugins/PassPlugin.h"

using namespace mlir;

extern "C" DialectPluginLibraryInfo mlirGetDialectPluginInfo() {
  return {MLIR_PLUGIN_API_VERSION, "SpTTN", SPTTN_VERSION,
          [](DialectRegistry *registry) {
            mlir::spttn::registerDialects(*registry);
            mlir::spttn::registerPasses();
          }};
}

extern "C" PassPluginLibraryInfo mlirGetPassPluginInfo() {
  return {MLIR_PLUGIN_API_VERSION, "SpTTN", SPTTN_VERSION,
          mlir::spttn::registerPasses};
}
