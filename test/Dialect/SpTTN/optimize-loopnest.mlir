// DEFINE: %{search} = spttn-opt %s --spttn-optimize-loopnest
// RUN: %{search} | FileCheck %s --check-prefix=VECTOR
// RUN: %{search}=cost=dense-loops | FileCheck %s --check-prefix=VECTOR
// RUN: %{search}='cost=dense-loops buffer-order-bound=0' | FileCheck %s --check-prefix=SCALAR
// RUN: %{search}=cost=buffer-order | FileCheck %s --check-prefix=SCALAR
// RUN: %{search}=cost=buffer-size | FileCheck %s --check-prefix=SCALAR
// RUN: %{search}='cost=cache-misses cache-order=1' | FileCheck %s --check-prefix=NEST
// RUN: %{search}=memory-limit=8 | FileCheck %s --check-prefixes=LIMIT,SCALAR
// RUN: %{search}=loop-orders=ijsk,ijsr | FileCheck %s --check-prefix=SCALAR
// RUN: %{search}='path=(0,(1,2))' | FileCheck %s --check-prefix=DENSE-FIRST
// RUN: spttn-opt %s --spttn-choose-path | FileCheck %s --check-prefix=PATH
// RUN: spttn-opt %s --spttn-choose-path='path=(0,(1,2))' --spttn-optimize-loopnest \
// RUN:   | FileCheck %s --check-prefix=DENSE-FIRST

// RUN: not %{search}=cost=fast 2>&1 | FileCheck %s --check-prefix=BAD-COST
// RUN: not %{search}=memory-limit=4 2>&1 | FileCheck %s --check-prefix=NO-FIT
// RUN: not %{search}=cpu=abacus 2>&1 | FileCheck %s --check-prefix=BAD-CPU

// RUN: spttn-opt %{examples}/mttkrp.mlir --spttn-optimize-loopnest | FileCheck %s --check-prefix=NEST
// RUN: spttn-opt %{examples}/ttmc.mlir --spttn-optimize-loopnest | FileCheck %s --check-prefix=VECTOR
// RUN: spttn-opt %{examples}/tttp.mlir --spttn-optimize-loopnest | FileCheck %s --check-prefix=NEST
// RUN: spttn-opt %{examples}/tttc.mlir --spttn-optimize-loopnest | FileCheck %s --check-prefix=NEST

// NEST-NOT: spttn.contract
// NEST:     spttn.nest
// NEST:       spttn.loop sparse "i"

// VECTOR:      spttn.loop sparse "i"
// VECTOR-NEXT:   spttn.loop sparse "j"
// VECTOR-NEXT:     %buffer = spttn.buffer [s]
// VECTOR-NEXT:     spttn.loop sparse "k"
// VECTOR-NEXT:       spttn.loop dense "s"
// VECTOR-NEXT:         spttn.accumulate %buffer[s] += %sparse[ijk] * %in2[ks]
// VECTOR:          spttn.accumulate %out[irs] += %buffer[s] * %in1[jr]

// LIMIT:  memory_limit = 8
// SCALAR: spttn.buffer []

// DENSE-FIRST: spttn.accumulate %{{.*}}[jk{{rs|sr}}] += %in1[jr] * %in2[ks]

// PATH:      spttn.path
// PATH-NEXT:   spttn.term %sparse[ijk] * %in2[ks] -> [ijs]

// BAD-COST: error: 'spttn.contract' op unknown cost model 'fast'
// NO-FIT:   error: {{.*}} no plan fits the memory limit of 4 bytes; the smallest found needs 8 bytes
// BAD-CPU:  error: {{.*}}abacus

#csf = #sparse_tensor.encoding<{map = (i, j, k) -> (i : compressed, j : compressed, k : compressed)}>
!T = tensor<?x?x?xf64, #csf>

func.func @ttmc(%T: !T, %U: tensor<?x16xf64>, %V: tensor<?x16xf64>) -> tensor<?x16x16xf64> {
  %0 = spttn.contract "ijk,jr,ks->irs" ins(%T, %U, %V : !T, tensor<?x16xf64>, tensor<?x16xf64>)
      -> tensor<?x16x16xf64>
  return %0 : tensor<?x16x16xf64>
}
