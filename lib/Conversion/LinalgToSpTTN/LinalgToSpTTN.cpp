//===- LinalgToSpTTN.cpp - Raises linalg ops to spttn.contract ------------===//

#include "Product.h"

#include "spttn/Conversion/Passes.h"
#include "spttn/Dialect/SpTTN/IR/SpTTN.h"

#include "mlir/Dialect/Bufferization/IR/Bufferization.h"
#include "mlir/Dialect/SparseTensor/IR/SparseTensor.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

namespace mlir::spttn {
#define GEN_PASS_DEF_RAISELINALGPASS
#include "spttn/Conversion/Passes.h.inc"
} // namespace mlir::spttn

using namespace mlir;
using namespace mlir::spttn;
using bufferization::DeallocTensorOp;
using llvm::createStringError;

/// Whether `op` would update a factor of `product` in place.
static bool updatesFactor(Operation *op, const Product &product) {
  auto writer = dyn_cast<DestinationStyleOpInterface>(op);
  return writer &&
         llvm::any_of(product.factors, [&](const Product::Factor &factor) {
           return llvm::is_contained(writer.getDpsInits(), factor.value);
         });
}

/// Whether the factors of `producer` are still intact where `consumer` stands.
static bool canDelay(const Product &producer, Operation *consumer) {
  if (producer.op->getBlock() != consumer->getBlock())
    return false;
  for (Operation *op = producer.op; op != consumer; op = op->getNextNode()) {
    if (auto release = dyn_cast<DeallocTensorOp>(op)) {
      if (!llvm::is_contained(producer.absorbed,
                              release.getTensor().getDefiningOp()))
        return false;
    } else if (updatesFactor(op, producer) ||
               (!isMemoryEffectFree(op) &&
                !isa<bufferization::AllocTensorOp>(op))) {
      return false;
    }
  }
  return true;
}

/// A `tensor<type>` that holds `scalar`. Unlike `tensor.from_elements`, it
/// never folds to a constant, so it can always be freed.
static Value createScalarTensor(ImplicitLocOpBuilder &b, Value scalar) {
  Value storage = bufferization::AllocTensorOp::create(
      b, RankedTensorType::get({}, scalar.getType()), ValueRange());
  return tensor::InsertOp::create(b, scalar, storage, ValueRange());
}

/// Erases `op` with the ops that free its result, and the fills and empty
/// tensors that served only as its destination.
static void eraseWithDestination(Operation *op) {
  for (Operation *release : llvm::make_early_inc_range(op->getUsers()))
    release->erase();
  while (op) {
    auto linalgOp = dyn_cast<linalg::LinalgOp>(op);
    Operation *source =
        linalgOp ? linalgOp.getDpsInits().front().getDefiningOp() : nullptr;
    op->erase();
    bool isDead = isa_and_present<linalg::FillOp, tensor::EmptyOp,
                                  bufferization::AllocTensorOp>(source) &&
                  source->use_empty();
    op = isDead ? source : nullptr;
  }
}

static void replaceWithContraction(const Product &product) {
  linalg::LinalgOp op = product.op;
  ImplicitLocOpBuilder b(op.getLoc(), op);
  SmallVector<Value> inputs, temporaries;
  for (const Product::Factor &factor : product.factors)
    inputs.push_back(
        isa<TensorType>(factor.value.getType())
            ? factor.value
            : temporaries.emplace_back(createScalarTensor(b, factor.value)));

  // A dense destination stays even if it is zero, so that the result takes the
  // buffer that it took before.
  Type type = op->getResult(0).getType();
  Value init = op.getDpsInits().front();
  if (sparse_tensor::getSparseTensorEncoding(type))
    init = nullptr;
  else if (auto fill = init.getDefiningOp<linalg::FillOp>();
           fill && !product.needsInit && init.hasOneUse())
    init = fill.output();

  auto contraction = ContractOp::create(
      b, type, product.getExpression(), inputs, init,
      /*overwrite=*/init && !product.needsInit, /*entries=*/false,
      /*fibers=*/nullptr, /*sizes=*/nullptr, /*memory_limit=*/nullptr);
  for (Value temporary : temporaries)
    DeallocTensorOp::create(b, temporary);
  op->replaceAllUsesWith(contraction);
  eraseWithDestination(op);
  llvm::for_each(product.absorbed, eraseWithDestination);
}

namespace {

class RaiseLinalg : public mlir::spttn::impl::RaiseLinalgPassBase<RaiseLinalg> {
public:
  using Base::Base;
  void runOnOperation() override;

private:
  using Products = llvm::MapVector<Operation *, Product>;

  llvm::Error checkRounding(const Product &product) const;
  llvm::Expected<Product> tryAbsorb(const Product &consumer, unsigned position,
                                    const Product &producer) const;
  Product absorbProducers(Product product, const Products &products) const;
  /// Consumes `error`, and says whether there was one.
  bool explain(llvm::Error error, Operation *op, bool isSparse,
               StringRef outcome = "not raised") const;
};

} // namespace

bool RaiseLinalg::explain(llvm::Error error, Operation *op, bool isSparse,
                          StringRef outcome) const {
  if (!error)
    return false;
  std::string reason = llvm::toString(std::move(error));
  if (remarks && isSparse)
    emitRemark(op->getLoc()) << outcome << ": " << reason;
  return true;
}

llvm::Error RaiseLinalg::checkRounding(const Product &product) const {
  if (reassociate || product.mayReassociate || !product.needsReassociation())
    return llvm::Error::success();
  return createStringError("that would reassociate floating-point arithmetic, "
                           "which needs fastmath<reassoc> or the option "
                           "'reassociate'");
}

llvm::Expected<Product> RaiseLinalg::tryAbsorb(const Product &consumer,
                                               unsigned position,
                                               const Product &producer) const {
  Value value = consumer.factors[position].value;
  if (llvm::count_if(value.getUsers(),
                     std::not_fn(llvm::IsaPred<DeallocTensorOp>)) != 1 ||
      llvm::count_if(consumer.factors, [&](const Product::Factor &factor) {
        return factor.value == value;
      }) != 1)
    return createStringError("its result has another use");
  if (producer.needsInit)
    return createStringError("it adds to a tensor that may not be zero");
  if (!canDelay(producer, consumer.op))
    return createStringError("a block boundary or side effect lies in between");
  if (updatesFactor(consumer.op, producer))
    return createStringError(
        "one of its factors is the consumer's destination");
  Product merged = consumer.absorb(position, producer);
  if (llvm::Error error = merged.checkFactors())
    return error;
  if (llvm::Error error = checkRounding(merged))
    return error;
  // Do not spoil an op that can be raised as it is.
  if (!llvm::errorToBool(consumer.checkContraction()))
    if (llvm::Error error = merged.checkContraction())
      return error;
  return merged;
}

Product RaiseLinalg::absorbProducers(Product product,
                                     const Products &products) const {
  // Going backwards keeps the positions of the factors still to come.
  for (unsigned position :
       llvm::reverse(llvm::seq<unsigned>(product.factors.size()))) {
    const auto *found =
        products.find(product.factors[position].value.getDefiningOp());
    if (found == products.end())
      continue;
    const Product &producer = found->second;
    llvm::Expected<Product> merged = tryAbsorb(product, position, producer);
    if (!explain(merged.takeError(), producer.op,
                 product.countSparseFactors() || producer.countSparseFactors(),
                 "not merged with its consumer"))
      product = std::move(*merged);
  }
  return product;
}

void RaiseLinalg::runOnOperation() {
  Products products;
  getOperation()->walk([&](linalg::LinalgOp op) {
    // Fills are erased as destinations; they must not count as products too.
    if (isa<linalg::FillOp>(*op))
      return;
    llvm::Expected<Product> product = Product::match(op);
    if (!explain(product.takeError(), op,
                 sparse_tensor::hasAnySparseOperand(op)))
      products[op] = absorbProducers(std::move(*product), products);
  });

  // Consumers come first, so that each chain is raised whole, and before the
  // values that it refers to are replaced.
  DenseSet<Operation *> erased;
  for (const auto &[op, product] : llvm::reverse(products)) {
    if (erased.contains(op))
      continue;
    bool isSparse = product.countSparseFactors() != 0;
    if (explain(product.checkContraction(), op, isSparse) ||
        explain(checkRounding(product), op, isSparse))
      continue;
    erased.insert_range(product.absorbed);
    replaceWithContraction(product);
  }
}
