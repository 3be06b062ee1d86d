// RUN: spttn-opt %s --convert-spttn-to-linalg --split-input-file --verify-diagnostics | FileCheck %s

#csf = #sparse_tensor.encoding<{map = (i, j, k) -> (j : compressed, i : compressed, k : compressed)}>
!sparse = tensor<?x?x?xf64, #csf>
!factor = tensor<?x4xf64>

// CHECK: #[[FIBERS:.*]] = #sparse_tensor.encoding<{ map = (d0, d1, d2) -> (d1 : compressed, d0 : compressed, d2 : dense) }>

// CHECK-LABEL: @contract
// CHECK:       %[[ZEROS:.*]] = linalg.fill
// CHECK-NEXT:  linalg.generic
// CHECK-SAME:  ["parallel", "parallel", "reduction", "reduction"]
// CHECK-SAME:  outs(%[[ZEROS]] :
func.func @contract(%T: !sparse, %B: !factor, %C: !factor) -> !factor {
  %A = spttn.contract "ijk,ja,ka->ia" ins(%T, %B, %C : !sparse, !factor, !factor) -> !factor
  return %A : !factor
}

// CHECK-LABEL: @path
// CHECK:       %[[X:.*]] = linalg.generic
// CHECK:       -> tensor<?x?x4xf64, #[[FIBERS]]>
// CHECK-NEXT:  linalg.generic {{.*}} ins(%[[X]], %arg1 : {{.*}} outs(%arg3 :
// CHECK:       bufferization.dealloc_tensor %[[X]]
func.func @path(%T: !sparse, %B: !factor, %C: !factor, %init: !factor) -> !factor {
  %A = spttn.path "ijk,ja,ka->ia" ins(%T, %B, %C : !sparse, !factor, !factor)
      outs(%init : !factor) -> !factor as (%t[ijk], %b[ja], %c[ka]) {
    %x = spttn.term %t[ijk] * %c[ka] -> [ija]
    %a = spttn.term %x[ija] * %b[ja] -> [ia]
    spttn.yield %a[ia]
  }
  return %A : !factor
}

// -----

#sparse = #sparse_tensor.encoding<{map = (i) -> (i : compressed)}>
func.func @memref(%T: tensor<?xf64, #sparse>, %sum: memref<f64>) {
  // expected-error @below {{can become linalg only if its operands are tensors}}
  spttn.contract "i->" ins(%T : tensor<?xf64, #sparse>) outs(%sum : memref<f64>)
  return
}
