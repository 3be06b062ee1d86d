// RUN: spttn-opt %s --split-input-file --verify-diagnostics

// (V1)
// expected-error @+1 {{subscripts must be ASCII letters, not 'j1'}}
func.func private @f(!spttn.share<"j1">)

// -----

// (D1)
func.func @f(%B: !spttn.share<"ja">) {
  // expected-error @+1 {{must be directly in a function whose first argument is a !spttn.cyclic}}
  %b = spttn.replicate %B along "ik" : !spttn.share<"ja">
  return
}

// -----

// (D2)
func.func @f(%T: !spttn.cyclic<"ijk">, %B: !spttn.share<"ja">) {
  // expected-error @+1 {{must go along "ik", the grid's indices that "ja" lacks, not "i"}}
  %b = spttn.replicate %B along "i" : !spttn.share<"ja">
  return
}

// -----

// (D2)
func.func @f(%T: !spttn.cyclic<"ijk">, %sum: !spttn.partial<"ia">) {
  // expected-error @+1 {{must go along "jk"}}
  %A = spttn.reduce %sum along "ijk" : !spttn.partial<"ia">
  return
}

// -----

// (D3)
func.func @f(%T: !spttn.cyclic<"i">) {
  // expected-error @+1 {{refers to @kernel, which is no function}}
  %sum = spttn.run_local @kernel(%T) : (!spttn.cyclic<"i">) -> !spttn.partial<"">
  return
}

// -----

// (D4)
func.func @f(%T: !spttn.cyclic<"ij">) {
  // expected-error @+1 {{has a sparse result of type '!spttn.cyclic<"ji">'}}
  %S = spttn.run_local @f(%T) : (!spttn.cyclic<"ij">) -> !spttn.cyclic<"ji">
  return
}

// -----

func.func @f(%T: !spttn.cyclic<"i">, %B: !spttn.share<"i">) {
  // expected-error @+1 {{must be variadic of a rank's block}}
  %sum = spttn.run_local @f(%T, %B) : (!spttn.cyclic<"i">, !spttn.share<"i">) -> !spttn.partial<"">
  return
}
