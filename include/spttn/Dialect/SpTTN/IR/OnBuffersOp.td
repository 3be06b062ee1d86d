//===- OnBuffersOp.td - The bridge to bufferization --------*- tablegen -*-===//

#ifndef SPTTN_DIALECT_SPTTN_IR_ONBUFFERSOP_TD
#define SPTTN_DIALECT_SPTTN_IR_ONBUFFERSOP_TD

include "mlir/Interfaces/DestinationStyleOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"
include "spttn/Dialect/SpTTN/IR/SpTTNBase.td"

def SpTTN_OnBuffersOp : SpTTN_Op<"on_buffers", [
    AttrSizedOperandSegments, DestinationStyleOpInterface, NoTerminator,
    RecursiveMemoryEffects, SingleBlock]> {
  let summary = "Run code on the buffers of dense tensors";
  let description = [{
    The body sees each input, and then the destination, as a row-major memref.
    It only reads the inputs, and what it leaves in the destination is the
    result. With `overwrite` it ignores what was there.

    ```mlir
    %A = spttn.on_buffers ins(%B : tensor<?x8xf64>)
                          outs(%init : tensor<?x8xf64>) -> tensor<?x8xf64> {
    ^bb0(%b: memref<?x8xf64>, %a: memref<?x8xf64>):
      spttn.contract "ij,ja->ia" ins(%T, %b : ...) outs(%a : memref<?x8xf64>)
    }
    ```

    One-shot bufferization treats this op as it does a `linalg` op: it writes in
    place where that is safe, and to a copy elsewhere. Then the body takes the
    op's place. So the body can be lowered to loops first, as it must be before
    the sparsifier runs, without hiding from the analysis which tensors share a
    buffer.

    Constraints:

    - (B1) No operand has an encoding.
    - (B2) The body's arguments are the operands as row-major memrefs.
    - (B3) There is a result just if there is a destination, and of its type.
  }];
  let arguments = (ins Variadic<AnyRankedTensor>:$inputs,
                       Optional<AnyRankedTensor>:$init, UnitAttr:$overwrite);
  let results = (outs Optional<AnyRankedTensor>:$result);
  let regions = (region SizedRegion<1>:$region);
  let assemblyFormat = [{
    (`ins` `(` $inputs^ `:` type($inputs) `)`)?
    (`outs` `(` (`overwrite` $overwrite^ ` `)? `` $init^ `:` type($init) `)`)?
    (`->` type($result)^)? attr-dict-with-keyword $region
  }];
  let extraClassDeclaration = [{
    MutableOperandRange getDpsInitsMutable() { return getInitMutable(); }
    /// The type that the body gives an operand.
    static MemRefType getArgumentType(Type tensor);
  }];
  let hasVerifier = 1;
}

#endif // SPTTN_DIALECT_SPTTN_IR_ONBUFFERSOP_TD
