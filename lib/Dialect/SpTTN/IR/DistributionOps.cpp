//===- DistributionOps.cpp - A kernel on a grid of ranks ------------------===//

#include "spttn/Dialect/SpTTN/IR/Distribution.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

using namespace mlir;
using namespace mlir::spttn;

CyclicType mlir::spttn::getGridType(Operation *function) {
  auto candidate = dyn_cast_or_null<func::FuncOp>(function);
  if (!candidate || candidate.getNumArguments() == 0)
    return {};
  return dyn_cast<CyclicType>(candidate.getArgumentTypes().front());
}

std::string mlir::spttn::getMissingIndices(StringRef grid,
                                           StringRef subscripts) {
  std::string missing;
  llvm::copy_if(grid, std::back_inserter(missing),
                [&](char index) { return !subscripts.contains(index); });
  return missing;
}

static LogicalResult verifyParent(Operation *op) {
  // (D1)
  if (!getGridType(op->getParentOp()))
    return op->emitOpError("must be directly in a function whose first "
                           "argument is a !spttn.cyclic");
  return success();
}

static LogicalResult verifyAlong(Operation *op, StringRef subscripts,
                                 StringRef along) {
  if (failed(verifyParent(op)))
    return failure();
  // (D2)
  std::string missing = getMissingIndices(
      getGridType(op->getParentOp()).getSubscripts(), subscripts);
  if (along != missing)
    return op->emitOpError("must go along \"")
           << missing << "\", the grid's indices that \"" << subscripts
           << "\" lacks, not \"" << along << "\"";
  return success();
}

LogicalResult ReplicateOp::verify() {
  return verifyAlong(*this, getShare().getType().getSubscripts(), getAlong());
}

LogicalResult ReduceOp::verify() {
  return verifyAlong(*this, getPartial().getType().getSubscripts(), getAlong());
}

LogicalResult RunLocalOp::verifySymbolUses(SymbolTableCollection &symbols) {
  // (D3)
  if (!symbols.lookupNearestSymbolFrom<FunctionOpInterface>(*this,
                                                            getKernelAttr()))
    return emitOpError("refers to ")
           << getKernelAttr() << ", which is no function";
  return success();
}

LogicalResult RunLocalOp::verify() {
  // (D4)
  if (isa<CyclicType>(getType()) && getType() != getSparse().getType())
    return emitOpError("has a sparse result of type ")
           << getType() << ", not the operand's " << getSparse().getType();
  return verifyParent(*this);
}
