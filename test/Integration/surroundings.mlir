// Contractions within loops, on unusual types, and beside a program's own
// parallel loops.
//
// RUN: spttn-opt %s --spttn-raise-linalg --spttn-lower-to-llvm='enable-runtime-library=false' -o %t
// RUN: %{run} %t | FileCheck %s
// RUN: not grep omp.parallel %t
// RUN: spttn-opt %s --spttn-raise-linalg --spttn-lower-to-llvm='enable-runtime-library=false threads=3' \
// RUN:   | %{run} | FileCheck %s

#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>
#slabs = #sparse_tensor.encoding<{
  map = (i, j) -> (i floordiv 3 : dense, i mod 3 : compressed, j : compressed)
}>
#same = affine_map<(i) -> (i)>
!S = tensor<3x3xf64, #csr>
!Slabs = tensor<3x3xf64, #slabs>
!V = tensor<3xf64>

func.func @print(%v: !V) {
  %c0 = arith.constant 0 : index
  %zero = arith.constant 0.0 : f64
  %values = vector.transfer_read %v[%c0], %zero : !V, vector<3xf64>
  vector.print %values : vector<3xf64>
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %zero = arith.constant 0.0 : f64
  %dense = arith.constant dense<[[1., 0., 2.], [0., 0., 0.], [0., 3., 4.]]> : tensor<3x3xf64>
  %x = arith.constant dense<[1., 2., 3.]> : !V
  %T = sparse_tensor.convert %dense : tensor<3x3xf64> to !S

  // A sparse result in slabs.
  // CHECK: ( 19, 0, 48 )
  %slabbed = sparse_tensor.convert %dense : tensor<3x3xf64> to !Slabs
  %scaled = spttn.contract "ij,j->ij" ins(%slabbed, %x : !Slabs, !V) -> !Slabs
  %twice = spttn.contract "ij,j->i" ins(%scaled, %x : !Slabs, !V) -> !V
  call @print(%twice) : (!V) -> ()

  // y += T y, in place.
  // CHECK: ( 338, 2, 561 )
  %start = bufferization.alloc_tensor() copy(%x) : !V
  %grown = scf.for %i = %c0 to %c3 step %c1 iter_args(%y = %start) -> !V {
    %storage = bufferization.alloc_tensor() : !V
    %zeros = linalg.fill ins(%zero : f64) outs(%storage : !V) -> !V
    %product = linalg.matvec ins(%T, %y : !S, !V) outs(%zeros : !V) -> !V
    %sum = linalg.generic {indexing_maps = [#same, #same], iterator_types = ["parallel"]}
        ins(%product : !V) outs(%y : !V) {
    ^bb0(%in: f64, %out: f64):
      %new = arith.addf %out, %in : f64
      linalg.yield %new : f64
    } -> !V
    scf.yield %sum : !V
  }
  call @print(%grown) : (!V) -> ()

  // A destination that each iteration zeroes keeps its buffer.
  // CHECK: ( 7, 0, 18 )
  %empty = tensor.empty() : !V
  %last = scf.for %i = %c0 to %c3 step %c1 iter_args(%y = %empty) -> !V {
    %zeros = linalg.fill ins(%zero : f64) outs(%y : !V) -> !V
    %product = spttn.contract "ij,j->i" ins(%T, %x : !S, !V) outs(%zeros : !V) -> !V
    scf.yield %product : !V
  }
  call @print(%last) : (!V) -> ()

  // CHECK: 18
  %largest = scf.parallel (%i) = (%c0) to (%c3) step (%c1) init (%zero) -> f64 {
    %product = spttn.contract "ij,j->i" ins(%T, %x : !S, !V) -> !V
    %element = tensor.extract %product[%i] : !V
    scf.reduce(%element : f64) {
    ^bb0(%a: f64, %b: f64):
      %larger = arith.maximumf %a, %b : f64
      scf.reduce.return %larger : f64
    }
  }
  vector.print %largest : f64

  // A sum of no terms.
  // CHECK: ( 0, 0, 0 )
  %nothing = tensor.empty() : tensor<0xf64>
  %none = spttn.contract "ij,a->i" ins(%T, %nothing : !S, tensor<0xf64>) -> !V
  call @print(%none) : (!V) -> ()
  return
}
