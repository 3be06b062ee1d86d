//===- Pack.cpp - Copies tensors into layouts for vectors -----------------===//

#include "Utils.h"

#include "spttn/Planner/Allocations.h"

#include "llvm/ADT/MapVector.h"

using namespace spttn::planner;

/// How often each element must be used to pay for a transposition, and for a
/// copy that only aligns the rows.
static constexpr double kTransposeReuse = 4, kAlignReuse = 32;

/// The loop of `leaf` along which its vectors should run, or 0.
static Index chooseVectorIndex(const LoopNest &nest, const Leaf &leaf) {
  IndexSet loops;
  for (Index index : leaf.indices)
    if (nest.network.getSize(index) > 1)
      loops |= index;
  auto getLast = [&](TensorId tensor) -> Index {
    IndexSet ranks =
        (nest.getIndices(tensor) & loops) - nest.network.getModes();
    std::string row =
        selectSubscripts(nest, tensor, ranks.empty() ? loops : ranks);
    return row.empty() ? '\0' : row.back();
  };
  if (Index index = getLast(leaf.statement->tensor))
    return index;
  // A sum to one element: the buffers' layouts are fixed, so they come first.
  for (bool wantsBuffer : {true, false})
    for (TensorId factor : leaf.statement->factors)
      if (nest.isBuffer(factor) == wantsBuffer && getLast(factor))
        return getLast(factor);
  return 0;
}

/// The layout in which `leaf` would rather have `tensor`, if a copy pays.
static std::optional<std::string>
chooseLayout(const LoopNest &nest, const Machine &machine, const Leaf &leaf,
             Ancestors ancestors, TensorId tensor) {
  const Network &network = nest.network;
  Index along = chooseVectorIndex(nest, leaf);
  IndexSet indices = nest.getIndices(tensor);
  if (!along || nest.isBuffer(tensor) || network.isSparse(tensor) ||
      !indices.contains(along))
    return std::nullopt;
  double reuse = nest.countUses(leaf, ancestors, tensor);
  bool isInPlace = nest.getSubscripts(tensor).back() == along &&
                   nest.getSubscripts(tensor).count(along) == 1;
  if (isInPlace) {
    int64_t size = network.getSize(along);
    unsigned bytes = network.getElementBytes();
    bool isRagged = indices.size() > 1 && network.isStatic(indices) &&
                    size % (machine.vectorBytes / bytes) != 0 &&
                    getPaddedRowSize(size, bytes) != size;
    if (!isRagged || reuse < kAlignReuse)
      return std::nullopt;
  } else if (reuse < kTransposeReuse) {
    return std::nullopt;
  }
  IndexSet selected = getBoundIndices(ancestors);
  return selectSubscripts(nest, tensor, selected) +
         selectSubscripts(nest, tensor, indices - selected - along) + along;
}

static void pack(LoopNest &nest, TensorId tensor, const std::string &layout) {
  if (tensor == nest.network.getResult()) {
    auto writer = llvm::find_if(
        nest.body, [&](const Node &node) { return node.writes(tensor); });
    writeThroughBuffer(nest, nest.body, writer - nest.body.begin(), tensor,
                       layout);
    return;
  }
  TensorId packed = nest.addBuffer(layout);
  for (Node &node : nest.body)
    replaceTensor(node, tensor, packed);
  nest.body.insert(nest.body.begin(),
                   {Node::buffer(packed), Node::leaf(layout, packed, tensor)});
}

void spttn::planner::packOperands(LoopNest &nest, const Machine &machine) {
  llvm::SmallMapVector<TensorId, std::string, 4> layouts;
  nest.walkLeaves([&](const Leaf &leaf, Ancestors ancestors) {
    auto tensors = leaf.statement->factors;
    tensors.push_back(leaf.statement->tensor);
    for (TensorId tensor : tensors)
      if (auto layout = chooseLayout(nest, machine, leaf, ancestors, tensor))
        layouts[tensor] = *layout;
  });
  for (const auto &entry : layouts)
    tryChange(nest, [&](LoopNest &changed) {
      pack(changed, entry.first, entry.second);
    });
}
