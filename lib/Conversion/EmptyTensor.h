//===- EmptyTensor.h - Creates destinations from subscripts -----*- C++ -*-===//

#ifndef SPTTN_LIB_CONVERSION_EMPTYTENSOR_H
#define SPTTN_LIB_CONVERSION_EMPTYTENSOR_H

#include "spttn/Planner/Expression.h"

#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

namespace mlir::spttn {

/// A `tensor.empty` of `type` for the result of `expression`, whose dynamic
/// sizes are read off `operands`.
inline Value createEmptyResult(ImplicitLocOpBuilder &b, RankedTensorType type,
                               const ::spttn::planner::Expression &expression,
                               ValueRange operands) {
  SmallVector<Value> sizes;
  for (auto [index, size] : llvm::zip(expression.result, type.getShape())) {
    if (ShapedType::isStatic(size))
      continue;
    for (auto [subscripts, operand] :
         llvm::zip(expression.operands, operands)) {
      if (size_t dim = subscripts.find(index); dim != std::string::npos) {
        sizes.push_back(linalg::createOrFoldDimOp(b, b.getLoc(), operand,
                                                  static_cast<int64_t>(dim)));
        break;
      }
    }
  }
  return tensor::EmptyOp::create(b, type, sizes);
}

} // namespace mlir::spttn

#endif // SPTTN_LIB_CONVERSION_EMPTYTENSOR_H
