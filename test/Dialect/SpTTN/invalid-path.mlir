// RUN: spttn-opt %s --split-input-file --verify-diagnostics

// (P1)
#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>
func.func @f(%T: tensor<?x?xf64, #csr>, %B: memref<?x?xf64>, %O: memref<?x?xf64>) {
  // expected-error @below {{needs argument 1 of its body to have the subscripts [ja]}}
  spttn.path "ij,ja->ia" ins(%T, %B : tensor<?x?xf64, #csr>, memref<?x?xf64>)
      outs(%O : memref<?x?xf64>) as (%t[ij], %b[jc]) {
    %0 = spttn.term %t[ij] * %b[jc] -> [ia]
    spttn.yield %0[ia]
  }
  return
}

// -----

// (P2)
#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>
func.func @f(%T: tensor<?x?xf64, #csr>, %B: memref<?x?xf64>, %O: memref<?x?xf64>) {
  // expected-error @below {{must hold only terms, and yield the last of them}}
  spttn.path "ij,ja->ia" ins(%T, %B : tensor<?x?xf64, #csr>, memref<?x?xf64>)
      outs(%O : memref<?x?xf64>) as (%t[ij], %b[ja]) {
    %0 = spttn.term %t[ij] * %b[ja] -> [ia]
    spttn.yield %t[ij]
  }
  return
}

// -----

// (P3)
#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>
func.func @f(%T: tensor<?x?xf64, #csr>, %B: memref<?x?xf64>, %O: memref<?x?xf64>) {
  // expected-error @below {{the path uses operand 1 twice}}
  spttn.path "ij,ja->ia" ins(%T, %B : tensor<?x?xf64, #csr>, memref<?x?xf64>)
      outs(%O : memref<?x?xf64>) as (%t[ij], %b[ja]) {
    %0 = spttn.term %t[ij] * %b[ja] * %b[ja] -> [ia]
    spttn.yield %0[ia]
  }
  return
}

// -----

// (P3)
#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>
func.func @f(%T: tensor<?x?xf64, #csr>, %B: memref<?x?xf64>, %O: memref<?x?xf64>) {
  // expected-error @below {{the path never uses operand 1}}
  spttn.path "ij,ja->ia" ins(%T, %B : tensor<?x?xf64, #csr>, memref<?x?xf64>)
      outs(%O : memref<?x?xf64>) as (%t[ij], %b[ja]) {
    %0 = spttn.term %t[ij] -> [ij]
    spttn.yield %0[ij]
  }
  return
}

// -----

// (P4)
#csr = #sparse_tensor.encoding<{map = (i, j) -> (i : dense, j : compressed)}>
func.func @f(%T: tensor<?x?xf64, #csr>, %B: memref<?x?xf64>, %O: memref<?x?xf64>) {
  spttn.path "ij,ja->ia" ins(%T, %B : tensor<?x?xf64, #csr>, memref<?x?xf64>)
      outs(%O : memref<?x?xf64>) as (%t[ij], %b[ja]) {
    // expected-error @below {{must keep the indices [ai] that are needed after it, not [i]}}
    %0 = spttn.term %t[ij] * %b[ja] -> [i]
    spttn.yield %0[i]
  }
  return
}
