//===- PlanModule.cpp - A plan as IR --------------------------------------===//

#include "Context.h"
#include "PlanImpl.h"

#include "spttn/Dialect/SpTTN/IR/Export.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

using namespace mlir;
using namespace ::spttn::planner;
using ::spttn::Plan;

static SmallVector<int64_t> getShape(const Network &network, TensorId tensor) {
  return llvm::map_to_vector(network.getSubscripts(tensor), [&](Index index) {
    return network.isStatic(index) ? network.getSize(index)
                                   : ShapedType::kDynamic;
  });
}

/// The types of the operands and the result, in the expression's order.
static SmallVector<Type> getTypes(Builder &builder, const Plan::Impl &plan) {
  const Network &network = plan.nest.network;
  Type element = network.getElementBytes() == sizeof(float)
                     ? Type(builder.getF32Type())
                     : builder.getF64Type();
  SmallVector<Type> types;
  for (TensorId tensor : llvm::seq(network.getResult() + 1))
    types.push_back(network.isSparse(tensor)
                        ? MemRefType::get(ShapedType::kDynamic, element)
                        : MemRefType::get(getShape(network, tensor), element));
  TensorId sparse = network.getSparseOperand();
  types[sparse] = RankedTensorType::get(
      getShape(network, sparse), element,
      mlir::spttn::exportFormat(builder.getContext(), plan.nest.format,
                                network.getSubscripts(sparse),
                                plan.signature.format.positionWidth,
                                plan.signature.format.coordinateWidth));
  return types;
}

static DictionaryAttr getSizeEstimates(Builder &builder,
                                       const Network &network) {
  SmallVector<NamedAttribute> estimates;
  for (Index index : network.getExpression().getIndices())
    if (!network.isStatic(index))
      estimates.push_back(builder.getNamedAttr(
          StringRef(&index, 1),
          builder.getI64IntegerAttr(network.getSize(index))));
  return estimates.empty() ? nullptr : builder.getDictionaryAttr(estimates);
}

OwningOpRef<ModuleOp> Plan::buildModule(MLIRContext &context,
                                        PlanForm form) const {
  context.loadDialect<func::FuncDialect, mlir::spttn::SpTTNDialect>();
  const Network &network = impl->nest.network;
  ImplicitLocOpBuilder builder(UnknownLoc::get(&context), &context);
  OwningOpRef<ModuleOp> module = ModuleOp::create(builder.getLoc());
  builder.setInsertionPointToStart(module->getBody());

  // The function takes the sparse operand first, wherever the expression has
  // it.
  TensorId sparse = network.getSparseOperand();
  SmallVector<Type> types = getTypes(builder, *impl);
  std::rotate(types.begin(), &types[sparse], &types[sparse] + 1);
  auto function = func::FuncOp::create(builder, "kernel",
                                       builder.getFunctionType(types, {}));
  builder.setInsertionPointToStart(function.addEntryBlock());
  SmallVector<Value> operands(function.getArguments());
  std::rotate(operands.begin(), operands.begin() + 1, &operands[sparse] + 1);

  auto op = mlir::spttn::ContractOp::create(
      builder, TypeRange(), network.getExpression().str(),
      ValueRange(operands).drop_back(), operands.back(), /*overwrite=*/true,
      /*entries=*/network.hasSparseResult(),
      builder.getDenseI64ArrayAttr(impl->fibers),
      getSizeEstimates(builder, network), /*memory_limit=*/nullptr);
  func::ReturnOp::create(builder);
  if (form == PlanForm::Nest)
    mlir::spttn::replaceWithNest(op, impl->nest);
  else if (form == PlanForm::Path && impl->path)
    mlir::spttn::replaceWithPath(op, network, *impl->path);
  return module;
}

std::string Plan::toMLIR(PlanForm form) const {
  std::unique_ptr<MLIRContext> context = createContext();
  std::string text;
  llvm::raw_string_ostream os(text);
  buildModule(*context, form)->print(os);
  return text;
}
