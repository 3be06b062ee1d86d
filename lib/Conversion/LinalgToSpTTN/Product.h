//===- Product.h - Linalg ops read as sums of products ----------*- C++ -*-===//

#ifndef SPTTN_LIB_CONVERSION_LINALGTOSPTTN_PRODUCT_H
#define SPTTN_LIB_CONVERSION_LINALGTOSPTTN_PRODUCT_H

#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "llvm/Support/Error.h"

namespace mlir::spttn {

/// What a linalg op, with the producers absorbed into it, computes: the product
/// of `factors`, summed over the indices that `result` lacks. Indices are
/// numbers below `numIndices`, and each occurs in a factor.
///
/// Errors say what stands in the way, as a clause for a remark.
struct Product {
  using Subscripts = SmallVector<unsigned, 4>;
  struct Factor {
    /// A tensor or a scalar.
    Value value;
    Subscripts subscripts;
  };

  static llvm::Expected<Product> match(linalg::LinalgOp op);

  /// This product with `producer` in place of the factor at `position`.
  Product absorb(unsigned position, const Product &producer) const;

  /// Whether a contraction might round differently for some other reason than
  /// the order of a reduction, which linalg leaves open.
  bool needsReassociation() const;
  unsigned countSparseFactors() const;

  /// Checks all but that there is a sparse factor and how the result is stored.
  llvm::Error checkFactors() const;
  /// Checks that a `spttn.contract` can take the place of `op`.
  llvm::Error checkContraction() const;

  /// As in "ijk,ja,ka->ia": the sparse factor's indices are named from i on.
  std::string getExpression() const;

  linalg::LinalgOp op;
  SmallVector<Factor> factors;
  Subscripts result;
  unsigned numIndices = 0;
  /// Whether the product is added to a destination that may not be zero.
  bool needsInit = false;
  /// Whether each operation carries `fastmath<reassoc>`.
  bool mayReassociate = true;
  /// The producers, each before its own producers.
  SmallVector<Operation *> absorbed;
};

} // namespace mlir::spttn

#endif // SPTTN_LIB_CONVERSION_LINALGTOSPTTN_PRODUCT_H
