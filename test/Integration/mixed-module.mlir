// Our ops among other sparse and dense code keep value semantics and leak
// nothing. The sparsifier alone, given plain linalg, must print the same.
//
// DEFINE: %{check} = env TENSOR=%S/Inputs/matrix.mtx %{run-without-leaks} | FileCheck %s
// RUN: spttn-opt %s --spttn-raise-linalg=reassociate --spttn-lower-to-llvm | %{check}
// RUN: spttn-opt %s --spttn-lower-to-llvm='leaves=blas threads=2' | %{check}
// RUN: spttn-opt %s --spttn-optimize-loopnest --spttn-tensors-to-buffers --convert-spttn-to-scf \
// RUN:   --spttn-leaves-to-vector --sparsifier | %{check}
// RUN: spttn-opt %s --convert-spttn-to-linalg --sparsifier | %{check}

#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed), posWidth = 32, crdWidth = 32}>
#dcsc = #sparse_tensor.encoding<{map = (i, j) -> (j : compressed, i : compressed)}>
#coo = #sparse_tensor.encoding<{map = (i, j) -> (i : compressed(nonunique), j : singleton(soa))}>
!csr = tensor<3x3xf64, #csr>
!dcsc = tensor<?x?xf64, #dcsc>
!coo = tensor<3x3xf64, #coo>
!dense = tensor<3x3xf64>
!vector = tensor<3xf64>

llvm.mlir.global private constant @variable("TENSOR\00")
llvm.func @getenv(!llvm.ptr) -> !llvm.ptr

func.func @show(%x: !vector) {
  %c0 = arith.constant 0 : index
  %pad = arith.constant 0.0 : f64
  %v = vector.transfer_read %x[%c0], %pad {in_bounds = [true]} : !vector, vector<3xf64>
  vector.print %v : vector<3xf64>
  return
}

// A new tensor that holds 1, 2, 3.
func.func @ramp() -> !vector {
  %values = arith.constant dense<[1.0, 2.0, 3.0]> : !vector
  %x = bufferization.alloc_tensor() copy(%values) : !vector
  return %x : !vector
}

// S is ((1, 0, 2), (0, 0, 0), (0, 3, 4)) throughout.
func.func @value_semantics(%S: !csr) {
  %x = call @ramp() : () -> !vector
  // The destination is an operand, and is read afterwards.
  %y = spttn.contract "ij,j->i" ins(%S, %x : !csr, !vector) outs(%x : !vector) -> !vector
  // CHECK:      ( 8, 2, 21 )
  // CHECK-NEXT: ( 1, 2, 3 )
  call @show(%y) : (!vector) -> ()
  call @show(%x) : (!vector) -> ()

  // The destination is overwritten while the result is still needed.
  %empty = tensor.empty() : !vector
  %z = spttn.contract "ij,i->j" ins(%S, %x : !csr, !vector) outs(overwrite %empty : !vector) -> !vector
  %five = arith.constant 5.0 : f64
  %fives = linalg.fill ins(%five : f64) outs(%empty : !vector) -> !vector
  // CHECK-NEXT: ( 5, 5, 5 )
  // CHECK-NEXT: ( 1, 9, 14 )
  call @show(%fives) : (!vector) -> ()
  call @show(%z) : (!vector) -> ()
  bufferization.dealloc_tensor %x : !vector
  bufferization.dealloc_tensor %y : !vector
  bufferization.dealloc_tensor %z : !vector
  bufferization.dealloc_tensor %fives : !vector
  return
}

func.func @in_a_loop(%S: !dcsc, %B: !dense, %x: !vector) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %rounds = arith.constant 10 : index
  %start = call @ramp() : () -> !vector
  %sum = scf.for %round = %c0 to %rounds step %c1 iter_args(%partial = %start) -> !vector {
    %next = spttn.contract "ij,ja,a->i" ins(%S, %B, %x : !dcsc, !dense, !vector)
        outs(%partial : !vector) -> !vector
    scf.yield %next : !vector
  }
  %rest = arith.constant dense<[90.0, 0.0, 270.0]> : !vector
  %empty = tensor.empty() : !vector
  %difference = linalg.sub ins(%sum, %rest : !vector, !vector) outs(%empty : !vector) -> !vector
  // CHECK-NEXT: ( 1, 2, 3 )
  call @show(%difference) : (!vector) -> ()
  bufferization.dealloc_tensor %sum : !vector
  bufferization.dealloc_tensor %difference : !vector
  return
}

func.func @sparse_results(%S: !csr, %D: !dcsc, %C: !coo, %B: !dense) {
  %0 = spttn.contract "ij,ia,ja->ij" ins(%S, %B, %B : !csr, !dense, !dense) -> !csr
  %1 = spttn.path "ij,ia,ja->ij" ins(%D, %B, %B : !dcsc, !dense, !dense) -> !dcsc as (%t[ij], %u[ia], %v[ja]) {
    %x = spttn.term %t[ij] * %v[ja] -> [ija]
    %r = spttn.term %x[ija] * %u[ia] -> [ij]
    spttn.yield %r[ij]
  }
  %2 = spttn.contract "ij,ij->ij" ins(%C, %B : !coo, !dense) -> !coo
  // CHECK: crd[1] : ( 0, 2, 1, 2 )
  // CHECK: values : ( 2, 0, 3, 4 )
  sparse_tensor.print %0 : !csr
  // CHECK: crd[1] : ( 0, 2, 0, 2 )
  // CHECK: values : ( 2, 3, 0, 4 )
  sparse_tensor.print %1 : !dcsc
  // CHECK: values : ( 1, 0, 0, 4 )
  sparse_tensor.print %2 : !coo
  // The operand is as it was.
  // CHECK: values : ( 1, 2, 3, 4 )
  sparse_tensor.print %S : !csr
  bufferization.dealloc_tensor %0 : !csr
  bufferization.dealloc_tensor %1 : !dcsc
  bufferization.dealloc_tensor %2 : !coo
  return
}

func.func @linalg_chain(%S: !csr, %B: !dense, %x: !vector, %scale: f64) {
  %init = call @ramp() : () -> !vector
  %zero = arith.constant 0.0 : f64
  %empty = tensor.empty() : !dense
  %zeros = linalg.fill ins(%zero : f64) outs(%empty : !dense) -> !dense
  %SB = linalg.matmul ins(%S, %B : !csr, !dense) outs(%zeros : !dense) -> !dense
  %y = linalg.matvec ins(%SB, %x : !dense, !vector) outs(%init : !vector) -> !vector
  // CHECK: ( 10, 2, 30 )
  call @show(%y) : (!vector) -> ()
  %z = linalg.generic {
      indexing_maps = [affine_map<(i, j) -> (i, j)>, affine_map<(i, j) -> (i)>],
      iterator_types = ["parallel", "reduction"]} ins(%S : !csr) outs(%y : !vector) {
  ^bb0(%s: f64, %sum: f64):
    %0 = arith.mulf %scale, %s : f64
    %1 = arith.addf %sum, %0 : f64
    linalg.yield %1 : f64
  } -> !vector
  // CHECK-NEXT: ( 40, 2, 100 )
  call @show(%z) : (!vector) -> ()
  bufferization.dealloc_tensor %SB : !dense
  bufferization.dealloc_tensor %z : !vector
  return
}

func.func @main() {
  %positions = arith.constant dense<[0, 2, 2, 4]> : tensor<4xi32>
  %columns = arith.constant dense<[0, 2, 1, 2]> : tensor<4xi32>
  %values = arith.constant dense<[1.0, 2.0, 3.0, 4.0]> : tensor<4xf64>
  %S = sparse_tensor.assemble (%positions, %columns), %values : (tensor<4xi32>, tensor<4xi32>), tensor<4xf64> to !csr
  %variable = llvm.mlir.addressof @variable : !llvm.ptr
  %file = llvm.call @getenv(%variable) : (!llvm.ptr) -> !llvm.ptr
  %D = sparse_tensor.new %file : !llvm.ptr to !dcsc
  %full = arith.constant dense<[[1.0, 0.0, 2.0], [0.0, 0.0, 0.0], [0.0, 3.0, 4.0]]> : !dense
  %C = sparse_tensor.convert %full : !dense to !coo

  %B = arith.constant dense<[[1.0, 1.0, 0.0], [0.0, 1.0, 1.0], [0.0, 0.0, 1.0]]> : !dense
  %x = arith.constant dense<[1.0, 2.0, 3.0]> : !vector
  %ten = arith.constant 10.0 : f64
  call @value_semantics(%S) : (!csr) -> ()
  call @in_a_loop(%D, %B, %x) : (!dcsc, !dense, !vector) -> ()
  call @sparse_results(%S, %D, %C, %B) : (!csr, !dcsc, !coo, !dense) -> ()
  call @linalg_chain(%S, %B, %x, %ten) : (!csr, !dense, !vector, f64) -> ()
  bufferization.dealloc_tensor %S : !csr
  bufferization.dealloc_tensor %D : !dcsc
  bufferization.dealloc_tensor %C : !coo
  return
}
