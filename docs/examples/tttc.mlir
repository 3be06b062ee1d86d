// TTTc, the gradient of the last core of a tensor train.

#csf = #sparse_tensor.encoding<{
  map = (i, j, k, l, m, n) -> (i : compressed, j : compressed, k : compressed,
                               l : compressed, m : compressed, n : compressed),
  posWidth = 32, crdWidth = 32
}>
!sparse = tensor<?x?x?x?x?x?xf64, #csf>

func.func @tttc(%T: !sparse,
                %A: tensor<?x16xf64>,
                %B: tensor<16x?x16xf64>,
                %C: tensor<16x?x16xf64>,
                %D: tensor<16x?x16xf64>,
                %E: tensor<16x?x16xf64>,
                %init: tensor<16x?xf64>) -> tensor<16x?xf64> {
  %result = spttn.contract "ijklmn,ia,ajb,bkc,cld,dme->en"
      ins(%T, %A, %B, %C, %D, %E
          : !sparse, tensor<?x16xf64>, tensor<16x?x16xf64>,
            tensor<16x?x16xf64>, tensor<16x?x16xf64>, tensor<16x?x16xf64>)
      outs(%init : tensor<16x?xf64>)
      {fibers = array<i64: 40, 1600, 64000, 2043000, 4015000, 4094000>,
       sizes = {i = 40, j = 40, k = 40, l = 40, m = 40, n = 40}}
      -> tensor<16x?xf64>
  return %result : tensor<16x?xf64>
}
