// RUN: spttn-opt %s | spttn-opt | FileCheck %s
// RUN: spttn-opt %s --mlir-print-op-generic | spttn-opt | FileCheck %s
// RUN: spttn-opt %s --emit-bytecode | spttn-opt --canonicalize --cse | FileCheck %s

#csf = #sparse_tensor.encoding<{map = (i, j, k) -> (i : compressed, j : compressed, k : compressed)}>
!T = tensor<?x?x?xf64, #csf>
!F = memref<?x8xf64>

// CHECK-LABEL: func @destinations
// CHECK: spttn.contract "ja,ijk->ia" ins(%arg1, %arg0 : {{.*}}) outs(%arg2 : tensor<?x8xf64>) -> tensor<?x8xf64>
// CHECK: outs(overwrite %arg1 : memref<?x8xf64>) {fibers = array<i64: 2, 3, 4>, memory_limit = 64 : i64, sizes = {i = 5 : i64}}
// CHECK: outs(overwrite entries %arg3 : memref<?xf64>)
// CHECK: spttn.contract "ijk,ja->ijk" ins({{.*}}) -> tensor<?x?x?xf64, #sparse>
func.func @destinations(%T: !T, %B: !F, %init: tensor<?x8xf64>, %values: memref<?xf64>,
                        %C: tensor<?x8xf64>) -> (tensor<?x8xf64>, !T) {
  %0 = spttn.contract "ja,ijk->ia" ins(%B, %T : !F, !T) outs(%init : tensor<?x8xf64>) -> tensor<?x8xf64>
  spttn.contract "ijk,ja->ia" ins(%T, %C : !T, tensor<?x8xf64>) outs(overwrite %B : !F)
      {fibers = array<i64: 2, 3, 4>, sizes = {i = 5}, memory_limit = 64}
  spttn.contract "ijk,ja->ijk" ins(%T, %B : !T, !F) outs(overwrite entries %values : memref<?xf64>)
  %1 = spttn.contract "ijk,ja->ijk" ins(%T, %B : !T, !F) -> !T
  // Without a use or an effect, this one goes.
  %2 = spttn.contract "ijk->" ins(%T : !T) -> tensor<f64>
  return %0, %1 : tensor<?x8xf64>, !T
}

// CHECK-LABEL: func @path
// CHECK:      as (%sparse[ijk], %in1[jr], %in2[ks]) {
// CHECK-NEXT:   %[[X:.*]] = spttn.term %sparse[ijk] * %in2[ks] -> [ijs]
// CHECK-NEXT:   %[[S:.*]] = spttn.term %[[X]][ijs] * %in1[jr] -> [irs]
// CHECK-NEXT:   spttn.yield %[[S]][irs]
func.func @path(%T: !T, %U: !F, %S: memref<?x8x8xf64>) {
  spttn.path "ijk,jr,ks->irs" ins(%T, %U, %U : !T, !F, !F) outs(%S : memref<?x8x8xf64>)
      as (%t[ijk], %u[jr], %v[ks]) {
    %x = spttn.term %t[ijk] * %v[ks] -> [ijs]
    %s = spttn.term %x[ijs] * %u[jr] -> [irs]
    spttn.yield %s[irs]
  }
  return
}

// The three nests of TTMc in the listings of Kanakagiri and Solomonik.

// CHECK-LABEL: func @pairwise
// CHECK:      %buffer = spttn.buffer [ijs]
// CHECK-NEXT: spttn.loop sparse "i"
// CHECK:        spttn.accumulate %buffer[ijs] += %sparse[ijk] * %in2[ks]
// CHECK:      spttn.loop sparse "i"
// CHECK:        spttn.accumulate %out[irs] += %buffer[ijs] * %in1[jr]
func.func @pairwise(%T: !T, %U: !F, %V: !F, %S: memref<?x8x8xf64>) {
  spttn.nest "ijk,jr,ks->irs" ins(%T, %U, %V : !T, !F, !F) outs(%S : memref<?x8x8xf64>)
      as (%t[ijk], %u[jr], %v[ks], %s[irs]) {
    %x = spttn.buffer [ijs]
    spttn.loop sparse "i" { spttn.loop sparse "j" { spttn.loop sparse "k" {
      spttn.loop dense "s" { spttn.accumulate %x[ijs] += %t[ijk] * %v[ks] }
    } } }
    spttn.loop sparse "i" { spttn.loop sparse "j" { spttn.loop dense "s" {
      spttn.loop dense "r" { spttn.accumulate %s[irs] += %x[ijs] * %u[jr] }
    } } }
  }
  return
}

// CHECK-LABEL: func @fused
// CHECK:      spttn.loop sparse "j"
// CHECK-NEXT:   spttn.buffer [s]
func.func @fused(%T: !T, %U: !F, %V: !F, %S: memref<?x8x8xf64>) {
  spttn.nest "ijk,jr,ks->irs" ins(%T, %U, %V : !T, !F, !F) outs(%S : memref<?x8x8xf64>)
      as (%t[ijk], %u[jr], %v[ks], %s[irs]) {
    spttn.loop sparse "i" { spttn.loop sparse "j" {
      %x = spttn.buffer [s]
      spttn.loop sparse "k" { spttn.loop dense "s" { spttn.accumulate %x[s] += %t[ijk] * %v[ks] } }
      spttn.loop dense "s" { spttn.loop dense "r" { spttn.accumulate %s[irs] += %x[s] * %u[jr] } }
    } }
  }
  return
}

// CHECK-LABEL: func @scalar_buffer
// CHECK:      spttn.loop dense "s"
// CHECK-NEXT:   spttn.buffer []
func.func @scalar_buffer(%T: !T, %U: !F, %V: !F, %S: memref<?x8x8xf64>) {
  spttn.nest "ijk,jr,ks->irs" ins(%T, %U, %V : !T, !F, !F) outs(%S : memref<?x8x8xf64>)
      as (%t[ijk], %u[jr], %v[ks], %s[irs]) {
    spttn.loop sparse "i" { spttn.loop sparse "j" { spttn.loop dense "s" {
      %x = spttn.buffer []
      spttn.loop sparse "k" { spttn.accumulate %x[] += %t[ijk] * %v[ks] }
      spttn.loop dense "r" { spttn.accumulate %s[irs] += %x[] * %u[jr] }
    } } }
  }
  return
}

// CHECK-LABEL: func @tuned
// CHECK:      attributes {threads = 0 : i32}
// CHECK-NEXT: spttn.loop parallel sparse "i"
// CHECK-NEXT:   spttn.clear %out[ia]
// CHECK-NEXT:   spttn.strip dense "a" by 4
// CHECK:          spttn.prefetch %in1[ja] ahead 8
// CHECK:          spttn.accumulate streaming %out[ia] += %buffer[a]
func.func @tuned(%T: !T, %B: !F, %A: !F) {
  spttn.nest "ijk,ja->ia" ins(%T, %B : !T, !F) outs(overwrite %A : !F)
      attributes {threads = 0 : i32} as (%t[ijk], %b[ja], %a[ia]) {
    spttn.loop parallel sparse "i" {
      spttn.clear %a[ia]
      spttn.strip dense "a" by 4 {
        %x = spttn.buffer [a]
        spttn.loop sparse "j" {
          spttn.prefetch %b[ja] ahead 8
          spttn.loop sparse "k" { spttn.loop dense "a" { spttn.accumulate %x[a] += %t[ijk] * %b[ja] } }
        }
        spttn.loop dense "a" { spttn.accumulate streaming %a[ia] += %x[a] }
      }
    }
  }
  return
}
