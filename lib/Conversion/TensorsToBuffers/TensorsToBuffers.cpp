//===- TensorsToBuffers.cpp - Moves contractions onto memrefs -------------===//

#include "../EmptyTensor.h"
#include "../SparseTree.h"
#include "spttn/Conversion/Passes.h"
#include "spttn/Dialect/SpTTN/IR/Import.h"
#include "spttn/Dialect/SpTTN/IR/SpTTN.h"

#include "mlir/Dialect/Bufferization/IR/Bufferization.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/SparseTensor/IR/SparseTensor.h"
#include "mlir/Dialect/SparseTensor/IR/SparseTensorType.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

namespace mlir::spttn {
#define GEN_PASS_DEF_TENSORSTOBUFFERSPASS
#include "spttn/Conversion/Passes.h.inc"
} // namespace mlir::spttn

using namespace mlir;
using namespace mlir::spttn;
using namespace mlir::sparse_tensor;
using ::spttn::planner::Expression;

static bool isSparse(Value value) {
  return static_cast<bool>(getSparseTensorEncoding(value.getType()));
}

static bool isDenseTensor(Value value) {
  return value && isa<TensorType>(value.getType()) && !isSparse(value);
}

/// Gives the arrays of `pattern` and `values` to `sparse_tensor.assemble`.
static Value assemble(ImplicitLocOpBuilder &b, Value pattern, Value values) {
  SparseTensorType type = getSparseTensorType(pattern);
  SmallVector<Value> arrays;
  auto append = [&](Value memref) {
    arrays.push_back(bufferization::ToTensorOp::create(
        b, memref::getTensorTypeFromMemRefType(memref.getType()), memref,
        /*restrict=*/true));
  };
  for (Level level = 0; level < type.getLvlRank(); ++level) {
    if (type.isDenseLvl(level))
      continue;
    append(ToPositionsOp::create(b, pattern, level));
    append(ToCoordinatesOp::create(b, pattern, level));
  }
  return AssembleOp::create(b, pattern.getType(), arrays, values);
}

/// A new `count` x order array of the coordinates that `pattern` stores.
/// Upstream's `sparse_tensor.foreach` mixes up the modes of a tensor in slabs.
static Value listCoordinates(LoopBuilder &b, Value pattern, StringRef modes,
                             Value count) {
  Value list = memref::AllocOp::create(
      b,
      MemRefType::get(
          {ShapedType::kDynamic, static_cast<int64_t>(modes.size())},
          b.getIndexType()),
      count);
  planner::Format format = llvm::cantFail(
      importFormat(cast<RankedTensorType>(pattern.getType()), modes));
  planner::IndexMap<Value> sizes;
  for (auto [number, mode] : llvm::enumerate(modes))
    sizes[mode] =
        tensor::DimOp::create(b, pattern, static_cast<int64_t>(number));
  SparseTree tree(b, pattern, format, sizes);
  tree.forEachEntry(
      [&](Value entry, const planner::IndexMap<Value> &coordinates) {
        for (auto [number, mode] : llvm::enumerate(modes))
          memref::StoreOp::create(
              b, coordinates[mode], list,
              ValueRange{entry, b.index(static_cast<int64_t>(number))});
      });
  return list;
}

/// Inserts `values` into `empty`, at the stored entries of `pattern`. Listing
/// them first leaves just one loop to carry the tensor.
static Value insertEach(LoopBuilder &b, Value pattern, StringRef modes,
                        Value values, Value count, Value empty) {
  Value list = listCoordinates(b, pattern, modes, count);
  Value zero = arith::ConstantIndexOp::create(b, 0);
  Value one = arith::ConstantIndexOp::create(b, 1);
  auto loop = scf::ForOp::create(
      b, zero, count, one, empty,
      [&](OpBuilder &, Location, Value entry, ValueRange tensor) {
        SmallVector<Value> coordinates;
        for (int64_t mode :
             llvm::seq(cast<ShapedType>(empty.getType()).getRank()))
          coordinates.push_back(memref::LoadOp::create(
              b, list,
              ValueRange{entry, arith::ConstantIndexOp::create(b, mode)}));
        Value grown = tensor::InsertOp::create(
            b, tensor::ExtractOp::create(b, values, entry), tensor.front(),
            coordinates);
        scf::YieldOp::create(b, grown);
      });
  memref::DeallocOp::create(b, list);
  return LoadOp::create(b, loop.getResult(0), /*hasInserts=*/true);
}

/// `sparse_tensor.assemble` wants a static shape, and coordinate lists in a
/// layout of its own.
static bool canAssemble(Value pattern) {
  SparseTensorType type = getSparseTensorType(pattern);
  return type.hasStaticDimShape() &&
         llvm::all_of(type.getLvlTypes(), [](LevelType level) {
           return isDenseLT(level) ||
                  (isCompressedLT(level) && isUniqueLT(level));
         });
}

/// Builds `op` anew, without a result. It takes `op`'s body.
static void rebuildOnBuffers(OpBuilder &builder, NetworkOpInterface op,
                             ValueRange inputs, Value destination,
                             bool overwrite, bool entries) {
  OperationState state(op.getLoc(), op->getName());
  state.addOperands(inputs);
  state.addOperands(destination);
  state.attributes = op->getAttrDictionary();
  state.attributes.set(
      ContractOp::getOperandSegmentSizeAttr(),
      builder.getDenseI32ArrayAttr({static_cast<int32_t>(inputs.size()), 1}));
  if (overwrite)
    state.attributes.set("overwrite", builder.getUnitAttr());
  if (entries)
    state.attributes.set("entries", builder.getUnitAttr());
  for (Region &region : op->getRegions())
    state.addRegion()->takeBody(region);
  builder.create(state);
}

/// Runs `op` on the buffers of its dense tensors, writing to `init`.
static OnBuffersOp wrap(ImplicitLocOpBuilder &b, NetworkOpInterface op,
                        Value init, bool entries) {
  bool overwrite = op.getOverwrite() || !op.getInit();
  Value tensorInit = isDenseTensor(init) ? init : Value();
  auto wrapper =
      OnBuffersOp::create(b, op->getNumResults() ? init.getType() : Type(),
                          llvm::filter_to_vector(op.getInputs(), isDenseTensor),
                          tensorInit, overwrite && tensorInit);

  OpBuilder::InsertionGuard guard(b);
  Block *body = b.createBlock(&wrapper.getRegion());
  auto toBuffer = [&](Value value) -> Value {
    if (!isDenseTensor(value))
      return value;
    return body->addArgument(OnBuffersOp::getArgumentType(value.getType()),
                             b.getLoc());
  };
  SmallVector<Value> inputs = llvm::map_to_vector(op.getInputs(), toBuffer);
  rebuildOnBuffers(b, op, inputs, toBuffer(init), overwrite, entries);
  return wrapper;
}

static void convert(NetworkOpInterface op, bool useAssemble) {
  LoopBuilder b(op.getLoc(), op);
  Expression expression = llvm::cantFail(Expression::parse(op.getExpression()));
  auto createEmpty = [&] {
    return createEmptyResult(b,
                             cast<RankedTensorType>(op->getResult(0).getType()),
                             expression, op.getInputs());
  };
  if (op.getInit() || !isSparse(op->getResult(0))) {
    Value init = op.getInit() ? op.getInit() : createEmpty();
    op->replaceAllUsesWith(wrap(b, op, init, op.getEntries()));
    return op.erase();
  }

  Value pattern = *llvm::find_if(op.getInputs(), isSparse);
  Value count = memref::DimOp::create(b, ToValuesOp::create(b, pattern), 0);
  Value storage = bufferization::AllocTensorOp::create(
      b,
      RankedTensorType::get({ShapedType::kDynamic},
                            getElementTypeOrSelf(pattern)),
      count);
  Value values = wrap(b, op, storage, /*entries=*/true).getResult();
  op->getResult(0).replaceAllUsesWith(
      useAssemble && canAssemble(pattern)
          ? assemble(b, pattern, values)
          : insertEach(b, pattern, expression.result, values, count,
                       createEmpty()));
  bufferization::DeallocTensorOp::create(b, values);
  op.erase();
}

namespace {

struct TensorsToBuffers
    : mlir::spttn::impl::TensorsToBuffersPassBase<TensorsToBuffers> {
  using Base::Base;

  void runOnOperation() override {
    getOperation()->walk([&](NetworkOpInterface op) {
      if (op->getNumResults() || llvm::any_of(op.getInputs(), isDenseTensor))
        convert(op, runtimeLibrary);
    });
  }
};

} // namespace
