//===- Product.cpp - Linalg ops read as sums of products ------------------===//

#include "Product.h"

#include "spttn/Conversion/ProductBody.h"
#include "spttn/Dialect/SpTTN/IR/Import.h"

#include "mlir/Dialect/Bufferization/IR/Bufferization.h"
#include "mlir/Dialect/SparseTensor/IR/SparseTensor.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace mlir::spttn;
using llvm::createStringError;

static constexpr StringLiteral kLetters =
    "ijklmnopqrstuvwxyzIJKLMNOPQRSTUVWXYZHGFEDCBAhgfedcba";

static bool isSparse(const Product::Factor &factor) {
  return static_cast<bool>(
      sparse_tensor::getSparseTensorEncoding(factor.value.getType()));
}

/// Like the sparsifier, this takes a tensor without contents to be zero.
static bool isZero(Value tensor) {
  if (auto fill = tensor.getDefiningOp<linalg::FillOp>())
    return matchPattern(fill.value(), m_AnyZeroFloat());
  if (auto allocation = tensor.getDefiningOp<bufferization::AllocTensorOp>())
    return !allocation.getCopy();
  return tensor.getDefiningOp<tensor::EmptyOp>() ||
         matchPattern(tensor, m_AnyZeroFloat());
}

static Product::Subscripts getSubscripts(AffineMap map) {
  return llvm::map_to_vector<4>(map.getResults(), [](AffineExpr dim) {
    return cast<AffineDimExpr>(dim).getPosition();
  });
}

static llvm::Error checkStructure(linalg::LinalgOp op) {
  if (!op.hasPureTensorSemantics() || op->getNumResults() != 1)
    return createStringError("it does not yield exactly one tensor");
  Type type = getElementTypeOrSelf(op->getResult(0));
  if (!isa<Float32Type, Float64Type>(type) ||
      !llvm::all_of(op->getOperandTypes(), [&](Type operand) {
        auto tensor = dyn_cast<RankedTensorType>(operand);
        return (tensor ? tensor.getElementType() : operand) == type;
      }))
    return createStringError("its elements are not all f32 or all f64");
  for (Type operand : op->getOperandTypes())
    if (auto tensor = dyn_cast<RankedTensorType>(operand);
        tensor && tensor.getEncoding() &&
        !sparse_tensor::getSparseTensorEncoding(tensor))
      return createStringError("an operand has an unknown encoding");
  SmallVector<AffineMap> maps = op.getIndexingMapsArray();
  for (AffineMap map : maps)
    if (!llvm::all_of(map.getResults(), llvm::IsaPred<AffineDimExpr>))
      return createStringError("a subscript is not a plain index");
  if (!maps.back().isProjectedPermutation())
    return createStringError("its result has an index twice");
  return llvm::Error::success();
}

llvm::Expected<Product> Product::match(linalg::LinalgOp op) {
  if (llvm::Error error = checkStructure(op))
    return error;
  std::optional<ProductBody> body = ProductBody::match(*op.getBlock());
  if (!body)
    return createStringError("its body is not a product of inputs, alone or "
                             "added to the output");

  Product product;
  product.op = op;
  product.numIndices = op.getNumLoops();
  product.result = getSubscripts(op.getIndexingMapsArray().back());
  product.needsInit = body->accumulates && !isZero(op.getDpsInits().front());
  if (!body->accumulates && product.result.size() != product.numIndices)
    return createStringError("it reduces without adding to the output");
  for (arith::ArithFastMathInterface arithmetic : body->arithmetic)
    product.mayReassociate &=
        arith::bitEnumContainsAll(arithmetic.getFastMathFlagsAttr().getValue(),
                                  arith::FastMathFlags::reassoc);

  // Inputs keep their order, whatever that of the multiplications.
  llvm::SmallBitVector isUsed(product.numIndices);
  for (OpOperand *input : op.getDpsInputOperands()) {
    Factor factor{input->get(),
                  getSubscripts(op.getMatchingIndexingMap(input))};
    size_t count =
        llvm::count(body->factors, op.getMatchingBlockArgument(input));
    product.factors.append(count, factor);
    for (unsigned index : factor.subscripts)
      if (count != 0)
        isUsed.set(index);
  }
  for (Value factor : body->factors)
    if (factor.getParentBlock() != op.getBlock())
      product.factors.push_back({factor, {}});
  if (!isUsed.all())
    return createStringError("no factor depends on one of its loops");
  return product;
}

Product Product::absorb(unsigned position, const Product &producer) const {
  Product merged = *this;
  SmallVector<unsigned> renamed;
  for (unsigned index = 0; index < producer.numIndices; ++index) {
    const unsigned *kept = llvm::find(producer.result, index);
    renamed.push_back(
        kept == producer.result.end()
            ? merged.numIndices++
            : factors[position].subscripts[kept - producer.result.begin()]);
  }
  SmallVector<Factor> inner = producer.factors;
  for (Factor &factor : inner)
    for (unsigned &index : factor.subscripts)
      index = renamed[index];
  merged.factors.insert(merged.factors.erase(merged.factors.begin() + position),
                        inner.begin(), inner.end());
  merged.mayReassociate &= producer.mayReassociate;
  merged.absorbed.push_back(producer.op);
  llvm::append_range(merged.absorbed, producer.absorbed);
  return merged;
}

bool Product::needsReassociation() const {
  // A sum over an index that one factor lacks may be taken before multiplying.
  auto isDistributable = [&](unsigned index) {
    return !llvm::is_contained(result, index) &&
           !llvm::all_of(factors, [&](const Factor &factor) {
             return llvm::is_contained(factor.subscripts, index);
           });
  };
  return factors.size() > 2 ||
         llvm::any_of(llvm::seq(numIndices), isDistributable);
}

unsigned Product::countSparseFactors() const {
  return llvm::count_if(factors, isSparse);
}

llvm::Error Product::checkFactors() const {
  if (countSparseFactors() > 1)
    return createStringError("it has more than one sparse factor");
  auto isTooWide = [](const Subscripts &subscripts) {
    return subscripts.size() > planner::kMaxOrder;
  };
  if (factors.size() > planner::kMaxOperands || numIndices > kLetters.size() ||
      isTooWide(result) || llvm::any_of(factors, [&](const Factor &factor) {
        return isTooWide(factor.subscripts);
      }))
    return createStringError("it has too many factors or indices");

  const Factor *sparse = llvm::find_if(factors, isSparse);
  if (sparse == factors.end())
    return llvm::Error::success();
  const Subscripts &modes = sparse->subscripts;
  if (llvm::SmallDenseSet<unsigned>(modes.begin(), modes.end()).size() !=
      modes.size())
    return createStringError("its sparse factor has an index twice");
  return importFormat(cast<RankedTensorType>(sparse->value.getType()),
                      kLetters.take_front(modes.size()))
      .takeError();
}

llvm::Error Product::checkContraction() const {
  if (countSparseFactors() == 0)
    return createStringError("it has no sparse factor");
  if (llvm::Error error = checkFactors())
    return error;
  Type type = op->getResult(0).getType();
  const Factor &sparse = *llvm::find_if(factors, isSparse);
  if (sparse_tensor::getSparseTensorEncoding(type) &&
      (needsInit || type != sparse.value.getType() ||
       result != sparse.subscripts))
    return createStringError("its sparse result is not a new tensor with the "
                             "type and indices of its sparse factor");
  return llvm::Error::success();
}

std::string Product::getExpression() const {
  // Modes take letters from the front, and the other indices from the back.
  std::string names(numIndices, '\0');
  StringRef unused = kLetters;
  for (unsigned mode : llvm::find_if(factors, isSparse)->subscripts) {
    names[mode] = unused.front();
    unused = unused.drop_front();
  }
  auto spell = [&](const Subscripts &subscripts) {
    std::string text;
    for (unsigned index : subscripts) {
      if (!names[index]) {
        names[index] = unused.back();
        unused = unused.drop_back();
      }
      text.push_back(names[index]);
    }
    return text;
  };
  planner::Expression expression;
  for (const Factor &factor : factors)
    expression.operands.push_back(spell(factor.subscripts));
  expression.result = spell(result);
  return expression.str();
}
