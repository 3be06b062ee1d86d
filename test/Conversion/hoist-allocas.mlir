// RUN: spttn-opt %s --convert-scf-to-openmp --spttn-hoist-allocas | FileCheck %s

func.func private @use(memref<8xf64>)

// CHECK-LABEL: @private_to_each_thread
// CHECK-NOT:   memref.alloca
// CHECK:       omp.parallel
// CHECK-NEXT:    memref.alloca()
// CHECK-NOT:     memref.alloca
func.func @private_to_each_thread(%c0: index, %c1: index, %n: index) {
  scf.parallel (%thread) = (%c0) to (%n) step (%c1) {
    scf.for %i = %c0 to %n step %c1 {
      %row = memref.alloca() : memref<8xf64>
      func.call @use(%row) : (memref<8xf64>) -> ()
    }
  }
  return
}

// CHECK-LABEL: @carried_to_the_next_iteration
// CHECK:       scf.for
// CHECK-NEXT:    memref.alloca()
func.func @carried_to_the_next_iteration(%c0: index, %c1: index, %n: index, %first: memref<?xf64>) {
  scf.for %i = %c0 to %n step %c1 iter_args(%previous = %first) -> memref<?xf64> {
    %row = memref.alloca() : memref<8xf64>
    %view = memref.cast %row : memref<8xf64> to memref<?xf64>
    scf.yield %view : memref<?xf64>
  }
  return
}

// The inner threads' buffers do not keep the outer loop's scope alive.
// CHECK-LABEL: @nested
// CHECK-NOT:   memref.alloca_scope
// CHECK:       return
func.func @nested(%c0: index, %c1: index, %n: index) {
  scf.parallel (%i) = (%c0) to (%n) step (%c1) {
    scf.parallel (%thread) = (%c0) to (%n) step (%c1) {
      %row = memref.alloca() : memref<8xf64>
      func.call @use(%row) : (memref<8xf64>) -> ()
    }
  }
  return
}
