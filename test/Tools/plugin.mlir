// Stock mlir-opt gets the passes and the pipeline from the plugin.
// RUN: mlir-opt %s --load-dialect-plugin=%{build}/lib/SpTTNPlugin.so --load-pass-plugin=%{build}/lib/SpTTNPlugin.so \
// RUN:   --pass-pipeline='builtin.module(spttn-lower-to-llvm{leaves=vector})' | FileCheck %s

// CHECK: llvm.func @nothing
func.func @nothing() {
  return
}
