//===- OnBuffersOp.cpp - The bridge to bufferization ----------------------===//

#include "spttn/Dialect/SpTTN/IR/SpTTN.h"

#include "mlir/Dialect/Bufferization/IR/DstBufferizableOpInterfaceImpl.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::bufferization;
using namespace mlir::spttn;

MemRefType OnBuffersOp::getArgumentType(Type tensor) {
  auto type = cast<RankedTensorType>(tensor);
  return MemRefType::get(type.getShape(), type.getElementType());
}

LogicalResult OnBuffersOp::verify() {
  // (B1); DestinationStyleOpInterface checks (B3).
  for (Type type : getOperandTypes())
    if (cast<RankedTensorType>(type).getEncoding() ||
        !MemRefType::isValidElementType(getElementTypeOrSelf(type)))
      return emitOpError("needs plain dense tensors, not ") << type;
  // (B2)
  if (!llvm::equal(getBody()->getArgumentTypes(),
                   llvm::map_range(getOperandTypes(), getArgumentType)))
    return emitOpError("needs a body that takes each operand as a row-major "
                       "memref");
  return success();
}

namespace {

struct OnBuffersBufferization
    : DstBufferizableOpInterfaceExternalModel<OnBuffersBufferization,
                                              OnBuffersOp> {
  bool bufferizesToMemoryRead(Operation *op, OpOperand &operand,
                              const AnalysisState &) const {
    auto onBuffers = cast<OnBuffersOp>(op);
    return !onBuffers.isDpsInit(&operand) || !onBuffers.getOverwrite();
  }

  LogicalResult bufferize(Operation *op, RewriterBase &rewriter,
                          const BufferizationOptions &options,
                          BufferizationState &state) const {
    auto onBuffers = cast<OnBuffersOp>(op);
    Location loc = op->getLoc();
    SmallVector<Value> buffers, arguments;
    for (Value tensor : op->getOperands()) {
      FailureOr<Value> buffer = getBuffer(rewriter, tensor, options, state);
      if (failed(buffer))
        return failure();
      buffers.push_back(*buffer);
      arguments.push_back(getRowMajor(rewriter, loc, *buffer));
    }
    rewriter.inlineBlockBefore(onBuffers.getBody(), op, arguments);

    rewriter.setInsertionPoint(op);
    if (onBuffers.getInit() && arguments.back() != buffers.back())
      memref::CopyOp::create(rewriter, loc, arguments.back(), buffers.back());
    for (auto [buffer, argument] : llvm::zip_equal(buffers, arguments))
      if (argument != buffer)
        memref::DeallocOp::create(rewriter, loc, argument);
    replaceOpWithBufferizedValues(
        rewriter, op, ArrayRef(buffers).take_back(op->getNumResults()));
    return success();
  }

private:
  /// `buffer` itself, or a copy if it is a slice, say.
  static Value getRowMajor(OpBuilder &builder, Location loc, Value buffer) {
    auto type = cast<MemRefType>(buffer.getType());
    if (type.getLayout().isIdentity() && !type.getMemorySpace())
      return buffer;
    Value copy = memref::AllocOp::create(
        builder, loc, memref::getMixedSizes(builder, loc, buffer),
        type.getElementType());
    memref::CopyOp::create(builder, loc, buffer, copy);
    return copy;
  }
};

} // namespace

void SpTTNDialect::attachBufferizationModel() {
  OnBuffersOp::attachInterface<OnBuffersBufferization>(*getContext());
}
