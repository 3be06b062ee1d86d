// RUN: spttn-opt %s --split-input-file --verify-diagnostics \
// RUN:   --one-shot-bufferize='bufferize-function-boundaries function-boundary-type-conversion=identity-layout-map' | FileCheck %s

func.func private @work(memref<4xf64>, memref<4xf64>)

// CHECK-LABEL: @in_place
// CHECK-NEXT:  call @work(%arg0, %arg1)
func.func @in_place(%x: tensor<4xf64>, %y: tensor<4xf64>) -> tensor<4xf64> {
  %0 = spttn.on_buffers ins(%x : tensor<4xf64>) outs(%y : tensor<4xf64>) -> tensor<4xf64> {
  ^bb0(%in: memref<4xf64>, %out: memref<4xf64>):
    func.call @work(%in, %out) : (memref<4xf64>, memref<4xf64>) -> ()
  }
  return %0 : tensor<4xf64>
}

// The destination is an input too. Its contents are not copied, being ignored.
// CHECK-LABEL: @same_tensor
// CHECK-NEXT:  %[[NEW:.*]] = memref.alloc()
// CHECK-NEXT:  call @work(%arg0, %[[NEW]])
func.func @same_tensor(%x: tensor<4xf64>) -> tensor<4xf64> {
  %0 = spttn.on_buffers ins(%x : tensor<4xf64>) outs(overwrite %x : tensor<4xf64>) -> tensor<4xf64> {
  ^bb0(%in: memref<4xf64>, %out: memref<4xf64>):
    func.call @work(%in, %out) : (memref<4xf64>, memref<4xf64>) -> ()
  }
  return %0 : tensor<4xf64>
}

// CHECK-LABEL: @strided_destination
// CHECK:       %[[SLICE:.*]] = memref.subview
// CHECK:       memref.copy %[[SLICE]], %[[COPY:.*]] :
// CHECK-NEXT:  call @work(%arg0, %[[COPY]])
// CHECK-NEXT:  memref.copy %[[COPY]], %[[SLICE]]
// CHECK-NEXT:  memref.dealloc %[[COPY]]
func.func @strided_destination(%x: tensor<4xf64>, %y: tensor<8xf64>) -> tensor<8xf64> {
  %slice = tensor.extract_slice %y[0] [4] [2] : tensor<8xf64> to tensor<4xf64>
  %0 = spttn.on_buffers ins(%x : tensor<4xf64>) outs(%slice : tensor<4xf64>) -> tensor<4xf64> {
  ^bb0(%in: memref<4xf64>, %out: memref<4xf64>):
    func.call @work(%in, %out) : (memref<4xf64>, memref<4xf64>) -> ()
  }
  %1 = tensor.insert_slice %0 into %y[0] [4] [2] : tensor<4xf64> into tensor<8xf64>
  return %1 : tensor<8xf64>
}

// -----

#sparse = #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>
func.func @b1(%x: tensor<4xf64, #sparse>) {
  // expected-error @below {{needs plain dense tensors}}
  spttn.on_buffers ins(%x : tensor<4xf64, #sparse>) {
  ^bb0(%in: memref<4xf64>):
  }
  return
}

// -----

func.func @b2(%x: tensor<4xf64>) {
  // expected-error @below {{needs a body that takes each operand as a row-major memref}}
  spttn.on_buffers ins(%x : tensor<4xf64>) {
  ^bb0(%in: memref<?xf64>):
  }
  return
}

// -----

func.func @b3(%x: tensor<4xf64>) {
  // expected-error @below {{expected the number of tensor results (0) to be equal to the number of output tensors (1)}}
  spttn.on_buffers outs(%x : tensor<4xf64>) {
  ^bb0(%out: memref<4xf64>):
  }
  return
}
