// RUN: spttn-opt %s --split-input-file --verify-diagnostics --spttn-distribute --spttn-distribute > %t
// RUN: FileCheck %s < %t
// RUN: spttn-opt %t --split-input-file --convert-spttn-distribution-to-llvm | FileCheck %s --check-prefix=LLVM

// CHECK-LABEL: func @distributed(
// CHECK-SAME:    %[[T:.*]]: !spttn.cyclic<"ijk">, %[[B:.*]]: !spttn.share<"ja">, %[[C:.*]]: !spttn.share<"ka">) -> !spttn.share<"ia">
// CHECK-NEXT:    %[[b:.*]] = spttn.replicate %[[B]] along "ik"
// CHECK-NEXT:    %[[c:.*]] = spttn.replicate %[[C]] along "ij"
// CHECK-NEXT:    %[[SUM:.*]] = spttn.run_local @kernel(%[[T]], %[[b]], %[[c]])
// CHECK-NEXT:    %[[A:.*]] = spttn.reduce %[[SUM]] along "jk"
// CHECK-NEXT:    return %[[A]]

// LLVM-LABEL: llvm.func @distributed(
// LLVM-SAME:    %[[CALL:.*]]: !llvm.ptr)
// LLVM-NEXT:    %[[FIRST:.*]] = llvm.mlir.constant(0 : i64)
// LLVM-NEXT:    %[[IK:.*]] = llvm.mlir.constant(5 : i64)
// LLVM-NEXT:    llvm.call @spttnRtReplicate(%[[CALL]], %[[FIRST]], %[[IK]])
// LLVM:         llvm.call @spttnRtReplicate(
// LLVM-NEXT:    llvm.call @spttnRtRunLocal(%[[CALL]])
// LLVM-NEXT:    %[[JK:.*]] = llvm.mlir.constant(6 : i64)
// LLVM-NEXT:    llvm.call @spttnRtReduce(%[[CALL]], %[[JK]])
module attributes {spttn.signature = "spttn-kernel-1 ja,ijk,ka->ia sparse=1 format=c0,c1,c2"} {
  func.func private @kernel()
}

// -----

// A sparse result stays in place.
// CHECK-LABEL: func @distributed(
// CHECK:         %[[S:.*]] = spttn.run_local {{.*}} -> !spttn.cyclic<"ij">
// CHECK-NEXT:    return %[[S]]

// LLVM-LABEL: llvm.func @distributed(
// LLVM:         llvm.call @spttnRtRunLocal(
// LLVM-NEXT:    llvm.return
module attributes {spttn.signature = "spttn-kernel-1 ij,ir,jr->ij format=c0,c1 sparse-result"} {
  func.func private @kernel()
}

// -----

// expected-error @+1 {{cannot distribute a kernel with the size of 'j' compiled in}}
module attributes {spttn.signature = "spttn-kernel-1 ij,j->i format=c0,c1 size=j:5"} {}

// -----

// expected-error @+1 {{expected a module with the attribute 'spttn.signature'}}
module {}
