// A program in upstream's dialects alone: MTTKRP as one `linalg.generic`. It
// prints ((1, 2), (22, 48)).

#csf = #sparse_tensor.encoding<{
  map = (i, j, k) -> (i : compressed, j : compressed, k : compressed)
}>

func.func @main() {
  %entries = arith.constant sparse<[[0, 0, 0], [1, 0, 1], [1, 1, 1]],
                                   [1.0, 2.0, 3.0]> : tensor<2x2x2xf64>
  %T = sparse_tensor.convert %entries : tensor<2x2x2xf64> to tensor<2x2x2xf64, #csf>
  %B = arith.constant dense<[[1.0, 2.0], [3.0, 4.0]]> : tensor<2x2xf64>
  %C = arith.constant dense<[[1.0, 1.0], [2.0, 3.0]]> : tensor<2x2xf64>
  %zeros = arith.constant dense<0.0> : tensor<2x2xf64>

  %A = linalg.generic {
      indexing_maps = [affine_map<(i, j, k, a) -> (i, j, k)>,
                       affine_map<(i, j, k, a) -> (j, a)>,
                       affine_map<(i, j, k, a) -> (k, a)>,
                       affine_map<(i, j, k, a) -> (i, a)>],
      iterator_types = ["parallel", "reduction", "reduction", "parallel"]}
      ins(%T, %B, %C : tensor<2x2x2xf64, #csf>, tensor<2x2xf64>, tensor<2x2xf64>)
      outs(%zeros : tensor<2x2xf64>) {
  ^bb0(%t: f64, %b: f64, %c: f64, %sum: f64):
    %tb = arith.mulf %t, %b fastmath<reassoc> : f64
    %tbc = arith.mulf %tb, %c fastmath<reassoc> : f64
    %new = arith.addf %sum, %tbc fastmath<reassoc> : f64
    linalg.yield %new : f64
  } -> tensor<2x2xf64>

  %c0 = arith.constant 0 : index
  %padding = arith.constant 0.0 : f64
  %values = vector.transfer_read %A[%c0, %c0], %padding : tensor<2x2xf64>, vector<2x2xf64>
  vector.print %values : vector<2x2xf64>
  bufferization.dealloc_tensor %A : tensor<2x2xf64>
  bufferization.dealloc_tensor %T : tensor<2x2x2xf64, #csf>
  return
}
