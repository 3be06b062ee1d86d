// TTMc, the costly step of Tucker decomposition.

#csf = #sparse_tensor.encoding<{
  map = (i, j, k) -> (i : compressed, j : compressed, k : compressed),
  posWidth = 32, crdWidth = 32
}>
!sparse = tensor<?x?x?xf64, #csf>

func.func @ttmc(%T: !sparse,
                %U: tensor<?x16xf64>,
                %V: tensor<?x16xf64>,
                %init: tensor<?x16x16xf64>) -> tensor<?x16x16xf64> {
  %result = spttn.contract "ijk,jr,ks->irs"
      ins(%T, %U, %V
          : !sparse, tensor<?x16xf64>, tensor<?x16xf64>)
      outs(%init : tensor<?x16x16xf64>)
      {fibers = array<i64: 1024, 672000, 1073000>,
       sizes = {i = 1024, j = 1024, k = 1024}}
      -> tensor<?x16x16xf64>
  return %result : tensor<?x16x16xf64>
}
