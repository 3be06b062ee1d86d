// MTTKRP, the costly step of CP decomposition. The attributes are optional: they
// tell the search how large the tensor is likely to be.

#csf = #sparse_tensor.encoding<{
  map = (i, j, k) -> (i : compressed, j : compressed, k : compressed),
  posWidth = 32, crdWidth = 32
}>
!sparse = tensor<?x?x?xf64, #csf>

func.func @mttkrp(%T: !sparse,
                  %B: tensor<?x32xf64>,
                  %C: tensor<?x32xf64>,
                  %init: tensor<?x32xf64>) -> tensor<?x32xf64> {
  %result = spttn.contract "ijk,ja,ka->ia"
      ins(%T, %B, %C
          : !sparse, tensor<?x32xf64>, tensor<?x32xf64>)
      outs(%init : tensor<?x32xf64>)
      {fibers = array<i64: 1024, 672000, 1073000>,
       sizes = {i = 1024, j = 1024, k = 1024}}
      -> tensor<?x32xf64>
  return %result : tensor<?x32xf64>
}
