//===- Passes.td - Passes within the dialect ---------------*- tablegen -*-===//

#ifndef SPTTN_DIALECT_SPTTN_TRANSFORMS_PASSES_TD
#define SPTTN_DIALECT_SPTTN_TRANSFORMS_PASSES_TD

include "mlir/Pass/PassBase.td"

class SpTTNPass<string name> : Pass<name> {
  let dependentDialects = ["::mlir::spttn::SpTTNDialect"];
  list<Option> cpuOption = [
    Option<"cpu", "cpu", "std::string", "\"\"",
           "The processor to tune for, as clang names it (default: the host)">
  ];
}

class SearchPass<string name> : SpTTNPass<name> {
  let options = cpuOption # [
    Option<"cost", "cost", "std::string", "\"time\"",
           "What to minimise: time, buffer-order, buffer-size, cache-misses or "
           "dense-loops">,
    Option<"bufferOrderBound", "buffer-order-bound", "unsigned", "2",
           "For dense-loops, the most indices that a buffer may have">,
    Option<"cacheOrder", "cache-order", "unsigned", "1",
           "For cache-misses, the order of the subtensors that fill the cache">,
    Option<"memoryLimit", "memory-limit", "uint64_t", "0",
           "The bytes that buffers may take, for ops without a limit of their "
           "own (default: none)">,
    Option<"threads", "threads", "unsigned", "1",
           "The threads that will run the nest">,
    Option<"path", "path", "std::string", "\"\"",
           "Use this path, such as ((0,2),1)">,
    Option<"loopOrders", "loop-orders", "std::string", "\"\"",
           "Use these loop orders, one for each term, such as ijks,ijrs">
  ];
}

def ChoosePathPass : SearchPass<"spttn-choose-path"> {
  let summary = "Give each contraction the path of its cheapest nest";
  let description = [{
    Replaces each `spttn.contract` with a `spttn.path`, which can be read or
    edited before `--spttn-optimize-loopnest` orders its loops.
  }];
}

def OptimizeLoopNestPass : SearchPass<"spttn-optimize-loopnest"> {
  let summary = "Find the cheapest loop nest of each contraction or path";
  let description = [{
    Replaces each `spttn.contract` and `spttn.path` with a `spttn.nest`. The
    sparse operand's encoding stays as it is. A remark says so where the search
    was too large to be exact.

    ```mlir
    spttn.contract "ij,ja->ia" ins(%T, %B : ...) outs(%A : ...)
    ```

    becomes

    ```mlir
    spttn.nest "ij,ja->ia" ... as (%t[ij], %b[ja], %a[ia]) {
      spttn.loop sparse "i" {
        spttn.loop sparse "j" {
          spttn.loop dense "a" { spttn.accumulate %a[ia] += %t[ij] * %b[ja] }
        }
      }
    }
    ```
  }];
}

def BatchUpdatesPass : SpTTNPass<"spttn-batch-updates"> {
  let summary = "Turn the updates of a sparse loop into matrix products";
  let description = [{
    A leaf directly in a sparse loop may be a rank-1 update of a matrix, or a
    product of a vector with a matrix, where the matrix is the same for all
    iterations. If that matrix exceeds the registers, the loop becomes a
    `spttn.strip`: one part gathers the vectors of a few dozen iterations, and the
    leaf, with the loop's index as one more dimension, is a GEMM.
  }];
  let options = cpuOption;
}

def KeepRowsInRegistersPass : SpTTNPass<"spttn-keep-rows-in-registers"> {
  let summary = "Sum rows in buffers that fit the registers";
  let description = [{
    A row to which a sparse loop adds again and again gets a buffer of its own, and
    is written back once. Rows that are too long, or of dynamic length, are first
    cut into panels by a dense `spttn.strip`.
  }];
  let options = cpuOption;
}

def PackOperandsPass : SpTTNPass<"spttn-pack-operands"> {
  let summary = "Copy often-used tensors into layouts that suit vectors";
  let description = [{
    A dense operand, or the result, goes through a buffer if its elements are used
    often enough to pay for the copy, and either its last index is not the one along
    which its leaf can use vectors, or its rows would straddle cache lines.
  }];
  let options = cpuOption;
}

def FuseFirstWritesPass : SpTTNPass<"spttn-fuse-first-writes"> {
  let summary = "Write the result once rather than zero it and add";
  let description = [{
    Overwrites a destination that is a `linalg.fill` with zero, and adds
    `spttn.clear` where the root loop meets each slice of the result once. If the
    result is far larger than the cache, its write becomes `streaming`.
  }];
  let options = cpuOption # [
    Option<"keepBuffers", "keep-buffers", "bool", "false",
           "Do not add the buffer that a streaming write may need">
  ];
}

def InsertPrefetchesPass : SpTTNPass<"spttn-insert-prefetches"> {
  let summary = "Prefetch the rows that sparse loops gather from large tensors";
  let description = [{
    Adds a `spttn.prefetch` to each sparse loop that selects contiguous rows, in no
    foreseeable order, from more memory than the second cache holds.
  }];
  let options = cpuOption;
}

def ParallelizePass : SpTTNPass<"spttn-parallelize"> {
  let summary = "Share the outermost loops among threads";
  let description = [{
    Marks as `parallel` the root loop over the nonzeros and the large dense loops
    beside it, unless the private copies that this needs exceed the memory limit.
  }];
  let options = [
    Option<"threads", "threads", "unsigned", "0",
           "How many threads (default: omp_get_max_threads() at run time)">
  ];
}

#endif // SPTTN_DIALECT_SPTTN_TRANSFORMS_PASSES_TD
