// RUN: spttn-opt %s --verify-diagnostics --convert-spttn-distribution-to-llvm

func.func private @kernel()

// expected-error @+1 {{must replicate each share once, run @kernel on them in order}}
func.func @swapped(%T: !spttn.cyclic<"i">, %x: !spttn.share<"i">, %y: !spttn.share<"i">)
    -> !spttn.cyclic<"i"> {
  %0 = spttn.replicate %x along "" : !spttn.share<"i">
  %1 = spttn.replicate %y along "" : !spttn.share<"i">
  %S = spttn.run_local @kernel(%T, %1, %0)
      : (!spttn.cyclic<"i">, !spttn.block<"i">, !spttn.block<"i">) -> !spttn.cyclic<"i">
  return %S : !spttn.cyclic<"i">
}
