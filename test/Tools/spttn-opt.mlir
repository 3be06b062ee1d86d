// Upstream's dialects and passes are at hand beside ours.
// RUN: spttn-opt %s --canonicalize | FileCheck %s

// CHECK: arith.constant 4 : index
func.func @size(%buffer: memref<4xf64>) -> index {
  %c0 = arith.constant 0 : index
  %size = memref.dim %buffer, %c0 : memref<4xf64>
  return %size : index
}
