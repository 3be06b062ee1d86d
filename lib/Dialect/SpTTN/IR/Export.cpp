//===- Export.cpp - From the planner's types to ops -----------------------===//

#include "spttn/Dialect/SpTTN/IR/Export.h"

#include "mlir/Dialect/SparseTensor/IR/SparseTensor.h"
#include "mlir/IR/Builders.h"

using namespace mlir;
using namespace mlir::spttn;
using namespace ::spttn::planner;
using sparse_tensor::LevelFormat;
using sparse_tensor::LevelPropNonDefault;
using sparse_tensor::LevelType;

static LevelType getLevelType(const Level &level, bool isLast) {
  std::vector<LevelPropNonDefault> properties;
  if (!level.ordered)
    properties.push_back(LevelPropNonDefault::Nonordered);
  if (level.kind == LevelKind::NonUnique ||
      (level.kind == LevelKind::Singleton && !isLast))
    properties.push_back(LevelPropNonDefault::Nonunique);
  if (level.kind == LevelKind::Singleton)
    properties.push_back(LevelPropNonDefault::SoA);
  LevelFormat format = level.kind == LevelKind::Dense ? LevelFormat::Dense
                       : level.kind == LevelKind::Singleton
                           ? LevelFormat::Singleton
                           : LevelFormat::Compressed;
  return *sparse_tensor::buildLevelType(format, properties);
}

Attribute mlir::spttn::exportFormat(MLIRContext *context, const Format &format,
                                    StringRef subscripts, unsigned positionBits,
                                    unsigned coordinateBits) {
  auto getDim = [&](Index index) {
    return getAffineDimExpr(subscripts.find(index), context);
  };
  SmallVector<AffineExpr> exprs;
  SmallVector<LevelType> types;
  if (format.slabs) {
    exprs.push_back(getDim(format.slabs->index).floorDiv(format.slabs->size));
    types.push_back(LevelFormat::Dense);
  }
  for (const Level &level : format.levels) {
    bool isCut = format.slabs && format.slabs->index == level.index;
    exprs.push_back(isCut ? getDim(level.index) % format.slabs->size
                          : getDim(level.index));
    types.push_back(getLevelType(level, &level == &format.levels.back()));
  }
  return sparse_tensor::SparseTensorEncodingAttr::get(
      context, types, AffineMap::get(subscripts.size(), 0, exprs, context),
      /*lvlToDim=*/AffineMap(), positionBits, coordinateBits);
}

/// Replaces `op` with an `OpT` whose body is empty and has the first
/// `numArguments` tensors of `network` as arguments.
template <typename OpT>
static OpT replaceWithEmpty(NetworkOpInterface op, const Network &network,
                            unsigned numArguments) {
  OpBuilder builder(op);
  auto created = OpT::create(
      builder, op.getLoc(), op->getResultTypes(), op.getExpression(),
      op.getInputs(), op.getInit(), op.getOverwrite(), op.getEntries(),
      op.getFibersAttr(), op.getSizesAttr(), op.getMemoryLimitAttr());
  created->setDiscardableAttrs(op->getDiscardableAttrDictionary());
  Block &body = created.getRegion().emplaceBlock();
  for (TensorId tensor : llvm::seq(numArguments))
    body.addArgument(builder.getType<ViewType>(network.getSubscripts(tensor)),
                     op.getLoc());
  op->replaceAllUsesWith(created);
  op->erase();
  return created;
}

static SmallVector<Value> lookUp(ArrayRef<TensorId> tensors,
                                 ArrayRef<Value> views) {
  return llvm::map_to_vector(tensors,
                             [&](TensorId tensor) { return views[tensor]; });
}

PathOp mlir::spttn::replaceWithPath(NetworkOpInterface op,
                                    const Network &network, const Path &path) {
  auto pathOp = replaceWithEmpty<PathOp>(op, network, network.getNumOperands());
  auto builder =
      ImplicitLocOpBuilder::atBlockEnd(pathOp.getLoc(), pathOp.getBody());
  SmallVector<Value> views(pathOp.getBody()->getArguments());
  views.resize(Path::getBuffer(network, path.size()));
  for (const Term &term : path.getTerms()) {
    std::string subscripts = term.target == network.getResult()
                                 ? network.getExpression().result
                                 : term.kept.str();
    views[term.target] =
        TermOp::create(builder, builder.getType<ViewType>(subscripts),
                       lookUp(term.factors, views));
  }
  YieldOp::create(builder, views[network.getResult()]);
  return pathOp;
}

static void exportNodes(ArrayRef<Node> nodes, const LoopNest &nest,
                        MutableArrayRef<Value> views, Location loc,
                        Block &block) {
  auto builder = ImplicitLocOpBuilder::atBlockEnd(loc, &block);
  for (const Node &node : nodes) {
    StringRef index(&node.index, 1);
    Operation *loop = nullptr;
    switch (node.kind) {
    case Node::Loop:
      loop = LoopOp::create(builder, index, node.sparse, node.parallel);
      break;
    case Node::Strip:
      loop = StripOp::create(builder, index, node.sparse, node.parallel,
                             node.count);
      break;
    case Node::Buffer:
      views[node.tensor] = BufferOp::create(
          builder, builder.getType<ViewType>(nest.getSubscripts(node.tensor)));
      break;
    case Node::Accumulate:
      AccumulateOp::create(builder, views[node.tensor],
                           lookUp(node.factors, views), node.streaming);
      break;
    case Node::Prefetch:
      PrefetchOp::create(builder, views[node.tensor], node.count);
      break;
    case Node::Clear:
      ClearOp::create(builder, views[node.tensor]);
      break;
    }
    if (loop)
      exportNodes(node.body, nest, views, loc,
                  loop->getRegion(0).emplaceBlock());
  }
}

NestOp mlir::spttn::replaceWithNest(NetworkOpInterface op,
                                    const LoopNest &nest) {
  auto nestOp = replaceWithEmpty<NestOp>(op, nest.network,
                                         nest.network.getNumOperands() + 1);
  nestOp.setThreads(nest.threads);
  if (nest.memoryLimit != LoopNest::kNoLimit)
    nestOp.setMemoryLimit(
        static_cast<uint64_t>(std::min(nest.memoryLimit, 0x1p62)));
  SmallVector<Value> views(nestOp.getBody()->getArguments());
  views.resize(nest.getNumTensors());
  exportNodes(nest.body, nest, views, nestOp.getLoc(), *nestOp.getBody());
  return nestOp;
}
