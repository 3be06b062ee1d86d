//===- RoutineMatch.cpp - Finds the BLAS routine that fits a leaf ---------===//

#include "RoutineMatch.h"

#include "spttn/Conversion/ProductBody.h"

using namespace mlir;
using namespace mlir::spttn;
using namespace mlir::spttn::blas;

/// Whether `leaf` adds the product of its inputs to memory, in f32 or f64.
static bool isFloatProduct(linalg::GenericOp leaf) {
  if (!leaf.hasPureBufferSemantics() || leaf.getNumDpsInits() != 1)
    return false;
  Block &body = *leaf.getBody();
  Type type = body.getArguments().back().getType();
  std::optional<ProductBody> product = ProductBody::match(body);
  ArrayRef<BlockArgument> inputs = body.getArguments().drop_back();
  return (type.isF32() || type.isF64()) && product && product->accumulates &&
         std::is_permutation(inputs.begin(), inputs.end(),
                             product->factors.begin(), product->factors.end());
}

/// One axis for each dimension that is not of size one.
static std::optional<SmallVector<Axis>> getAxes(linalg::GenericOp leaf) {
  SmallVector<Axis> axes;
  for (auto [dim, size] : llvm::enumerate(leaf.getStaticLoopRanges()))
    axes.push_back({{static_cast<unsigned>(dim)},
                    size,
                    SmallVector<int64_t, 4>(leaf->getNumOperands())});
  for (OpOperand &operand : leaf->getOpOperands()) {
    auto type = dyn_cast<MemRefType>(operand.get().getType());
    if (!type)
      continue;
    if (!type.isStrided() || type.getMemorySpace())
      return std::nullopt;
    for (auto [result, step] :
         llvm::zip_equal(leaf.getMatchingIndexingMap(&operand).getResults(),
                         type.getStridesAndOffset().first)) {
      auto dim = dyn_cast<AffineDimExpr>(result);
      if (!dim)
        return std::nullopt;
      // A dimension that occurs twice walks a diagonal.
      int64_t &stride =
          axes[dim.getPosition()].strides[operand.getOperandNumber()];
      stride = (SaturatedInteger::wrap(stride) + SaturatedInteger::wrap(step))
                   .asInteger();
    }
  }
  llvm::erase_if(axes, [](const Axis &axis) { return axis.size == 1; });
  return axes;
}

/// Whether one step along `outer` is a whole walk along `inner` for `operand`.
static bool isContiguous(linalg::GenericOp leaf, OpOperand &operand,
                         const Axis &outer, const Axis &inner) {
  int64_t outerStride = outer.strides[operand.getOperandNumber()];
  int64_t innerStride = inner.strides[operand.getOperandNumber()];
  if (outerStride == 0 || innerStride == 0)
    return outerStride == innerStride;
  if (!ShapedType::isDynamicShape({outerStride, innerStride, inner.size}))
    return outerStride == innerStride * inner.size;

  // Neighbours in a row-major layout are contiguous whatever their sizes.
  AffineMap map = leaf.getMatchingIndexingMap(&operand);
  auto getPosition = [&](unsigned dim) {
    return map.getResultPosition(getAffineDimExpr(dim, map.getContext()));
  };
  std::optional<unsigned> position = getPosition(outer.dims.back());
  return cast<MemRefType>(operand.get().getType()).getLayout().isIdentity() &&
         map.isProjectedPermutation() && position &&
         getPosition(inner.dims.front()) == *position + 1;
}

static bool mergeOnePair(linalg::GenericOp leaf, SmallVector<Axis> &axes) {
  for (Axis &outer : axes) {
    for (Axis &inner : axes) {
      int64_t size = (SaturatedInteger::wrap(outer.size) *
                      SaturatedInteger::wrap(inner.size))
                         .asInteger();
      if (&outer == &inner || size > kMaxInt ||
          !llvm::all_of(leaf->getOpOperands(), [&](OpOperand &operand) {
            return isContiguous(leaf, operand, outer, inner);
          }))
        continue;
      inner.dims.insert(inner.dims.begin(), outer.dims.begin(),
                        outer.dims.end());
      inner.size = size;
      axes.erase(&outer);
      return true;
    }
  }
  return false;
}

/// Whether a call could walk `axis` with just the operands `a` and `b` moving.
static bool movesOnly(const Axis &axis, unsigned a, unsigned b) {
  auto mayFit = [](int64_t value) {
    return ShapedType::isDynamic(value) || (value > 0 && value <= kMaxInt);
  };
  for (auto [operand, stride] : llvm::enumerate(axis.strides))
    if (operand == a || operand == b ? !mayFit(stride) : stride != 0)
      return false;
  return a != b && mayFit(axis.size);
}

static bool isRowMajor(unsigned operand, const Axis &rows,
                       const Axis &columns) {
  int64_t leading = rows.strides[operand];
  return columns.strides[operand] == 1 &&
         (ShapedType::isDynamicShape({leading, columns.size}) ||
          leading >= columns.size);
}

static bool isMatrix(unsigned operand, const Axis &a, const Axis &b) {
  return isRowMajor(operand, a, b) || isRowMajor(operand, b, a);
}

/// The routine that takes just the axes that are not null, if any does.
static std::optional<Routine> getRoutine(unsigned lhs, unsigned rhs,
                                         unsigned out, const Axis *m,
                                         const Axis *n, const Axis *k) {
  if (lhs == rhs)
    return m && !n ? std::optional(Routine::Axpy) : std::nullopt;
  if (!m)
    return k && !n ? std::optional(Routine::Dot) : std::nullopt;
  if ((n && !isRowMajor(out, *m, *n)) || (k && !isMatrix(lhs, *m, *k)) ||
      (n && k && !isMatrix(rhs, *k, *n)) || (!n && !k))
    return std::nullopt;
  if (!k)
    return Routine::Ger;
  return n ? Routine::Gemm : Routine::Gemv;
}

/// Lower is better.
static std::pair<Routine, double> getRank(const RoutineMatch &match) {
  constexpr int64_t kTypicalSize = 32;
  double volume = 1;
  for (int64_t size : {match.m.size, match.n.size, match.k.size})
    volume *=
        static_cast<double>(ShapedType::isDynamic(size) ? kTypicalSize : size);
  return {match.routine, -volume};
}

/// The best match in which `lhs` and `rhs` have those roles.
static void improveMatch(ArrayRef<Axis> axes, unsigned lhs, unsigned rhs,
                         unsigned out, std::optional<RoutineMatch> &best) {
  auto getChoices = [&](unsigned a, unsigned b) {
    SmallVector<const Axis *> choices{nullptr};
    for (const Axis &axis : axes)
      if (movesOnly(axis, a, b))
        choices.push_back(&axis);
    return choices;
  };
  auto consider = [&](const Axis *m, const Axis *n, const Axis *k) {
    std::optional<Routine> routine = getRoutine(lhs, rhs, out, m, n, k);
    if (!routine)
      return;
    auto orUnit = [](const Axis *axis) {
      return axis ? *axis : Axis{{}, 1, {}};
    };
    RoutineMatch match{*routine, lhs, rhs, orUnit(m), orUnit(n), orUnit(k), {}};
    for (const Axis &axis : axes)
      if (!llvm::is_contained({m, n, k}, &axis))
        match.loops.push_back(axis);
    if (!best || getRank(match) < getRank(*best))
      best = std::move(match);
  };
  for (const Axis *m : getChoices(lhs, out))
    for (const Axis *n : getChoices(rhs, out))
      for (const Axis *k : getChoices(lhs, rhs))
        consider(m, n, k);
}

std::optional<RoutineMatch> blas::matchRoutine(linalg::GenericOp leaf) {
  if (!isFloatProduct(leaf))
    return std::nullopt;
  std::optional<SmallVector<Axis>> axes = getAxes(leaf);
  if (!axes)
    return std::nullopt;
  while (mergeOnePair(leaf, *axes)) {
  }

  std::optional<RoutineMatch> best;
  unsigned out = leaf.getNumDpsInputs();
  for (unsigned lhs = 0; lhs < out; ++lhs)
    for (unsigned rhs = 0; rhs < out; ++rhs)
      improveMatch(*axes, lhs, rhs, out, best);
  return best;
}
