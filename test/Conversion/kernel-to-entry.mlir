// RUN: spttn-opt %s --spttn-kernel-to-entry --split-input-file --verify-diagnostics | FileCheck %s

#slabs = #sparse_tensor.encoding<{
  map = (i, j) -> (j floordiv 16 : dense, i : compressed, j mod 16 : compressed)
}>
func.func private @use(index, memref<?xindex>, memref<?xi8>)

// CHECK-LABEL: func.func @kernel(%{{.*}}: !llvm.ptr) -> i64
// CHECK:       %[[NEEDED:.*]] = arith.muli %{{.*}}, %c24
// CHECK:       %[[ENOUGH:.*]] = arith.cmpi sle, %[[NEEDED]],
// CHECK-NEXT:  scf.if %[[ENOUGH]]
// CHECK:         %[[SLABS:.*]] = arith.ceildivui %{{.*}}, %c16
// CHECK:         linalg.fill
// CHECK-NOT:     memref.alloc
// CHECK:         func.call @use(%[[SLABS]],
// CHECK-NOT:     memref.dealloc
// CHECK:       %[[RESULT:.*]] = arith.index_cast %[[NEEDED]]
// CHECK-NEXT:  return %[[RESULT]]
func.func @kernel(%tensor: tensor<?x?xf64, #slabs>, %out: memref<?x3xf64>) {
  %c0 = arith.constant 0 : index
  %c24 = arith.constant 24 : index
  %zero = arith.constant 0.0 : f64
  linalg.fill ins(%zero : f64) outs(%out : memref<?x3xf64>)
  %rows = tensor.dim %tensor, %c0 : tensor<?x?xf64, #slabs>
  %bytes = arith.muli %rows, %c24 : index
  %workspace = memref.alloc(%bytes) {spttn.workspace} : memref<?xi8>
  %slabs = sparse_tensor.lvl %tensor, %c0 : tensor<?x?xf64, #slabs>
  %positions = sparse_tensor.positions %tensor {level = 1 : index} : tensor<?x?xf64, #slabs> to memref<?xindex>
  call @use(%slabs, %positions, %workspace) : (index, memref<?xindex>, memref<?xi8>) -> ()
  memref.dealloc %workspace : memref<?xi8>
  return
}

// -----

// expected-error @below {{expected a function named @kernel}}
module {}

// -----

// expected-error @below {{must take a sparse tensor and then row-major memrefs}}
func.func @kernel(%out: memref<3xf64>) {
  return
}

// -----

#sparse = #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>
func.func @kernel(%tensor: tensor<?xf64, #sparse>) {
  // expected-error @below {{cannot read the kernel's sparse tensor from the arrays}}
  sparse_tensor.print %tensor : tensor<?xf64, #sparse>
  return
}
