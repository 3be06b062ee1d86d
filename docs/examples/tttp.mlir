// TTTP, which evaluates a CP model at the observed entries of a tensor. The
// result has the pattern of %T.

#csf = #sparse_tensor.encoding<{
  map = (i, j, k) -> (i : compressed, j : compressed, k : compressed),
  posWidth = 32, crdWidth = 32
}>
!sparse = tensor<?x?x?xf64, #csf>

func.func @tttp(%T: !sparse,
                %U: tensor<?x32xf64>,
                %V: tensor<?x32xf64>,
                %W: tensor<?x32xf64>) -> !sparse {
  %result = spttn.contract "ijk,ir,jr,kr->ijk"
      ins(%T, %U, %V, %W
          : !sparse, tensor<?x32xf64>, tensor<?x32xf64>,
            tensor<?x32xf64>)
      {fibers = array<i64: 1024, 672000, 1073000>,
       sizes = {i = 1024, j = 1024, k = 1024}}
      -> !sparse
  return %result : !sparse
}
