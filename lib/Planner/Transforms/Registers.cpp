//===- Registers.cpp - Keeps the rows of sums in registers ----------------===//

#include "Utils.h"

#include "llvm/ADT/Sequence.h"
#include "llvm/Support/MathExtras.h"

using namespace spttn::planner;

/// Whether `node` is a sparse loop that can run more than once.
static bool isRepeating(const LoopNest &nest, const Node &node) {
  size_t level = nest.format.getOrder().find(node.index);
  return node.sparse && nest.format.levels[level].kind != LevelKind::Singleton;
}

/// The leaf within `node` that writes `target`, if no loop or strip on the way
/// selects a part of `target`. All runs of that leaf then add to the same row.
static std::optional<Leaf>
findInvariantWriter(const LoopNest &nest, const Node &node, TensorId target) {
  if (!node.writes(target))
    return std::nullopt;
  if (std::optional<Leaf> leaf = Leaf::match(node))
    return leaf;
  if (nest.getIndices(target).contains(node.index) ||
      node.contains(Node::Buffer, target))
    return std::nullopt;
  for (const Node &child : node.body)
    if (std::optional<Leaf> leaf = findInvariantWriter(nest, child, target))
      return leaf;
  return std::nullopt;
}

//===----------------------------------------------------------------------===//
// Panels
//===----------------------------------------------------------------------===//

/// Collects the one loop of each leaf in `nodes`. Fails if a leaf has another
/// number of loops, or sums over its loop.
static bool collectRowIndices(const LoopNest &nest, llvm::ArrayRef<Node> nodes,
                              IndexSet &rows) {
  return llvm::all_of(nodes, [&](const Node &node) {
    std::optional<Leaf> leaf = Leaf::match(node);
    if (!leaf)
      return node.kind != Node::Strip &&
             collectRowIndices(nest, node.body, rows);
    rows |= IndexSet(leaf->indices);
    return leaf->indices.size() == 1 &&
           nest.getIndices(leaf->statement->tensor).contains(leaf->indices[0]);
  });
}

static bool sumsRows(const LoopNest &nest, const Node &node) {
  auto isSummed = [&](TensorId target) {
    return findInvariantWriter(nest, node, target).has_value();
  };
  return (isRepeating(nest, node) &&
          llvm::any_of(nest.getEscapingTargets(node), isSummed)) ||
         llvm::any_of(node.body,
                      [&](const Node &child) { return sumsRows(nest, child); });
}

/// The strip of panels that should replace `nodes`, if they work on long rows
/// element by element.
static std::optional<Node> cutIntoPanels(const LoopNest &nest,
                                         const Machine &machine,
                                         llvm::ArrayRef<Node> nodes) {
  IndexSet rows;
  if (!collectRowIndices(nest, nodes, rows) || rows.size() != 1 ||
      nest.network.getModes().contains(rows) ||
      llvm::none_of(nodes,
                    [&](const Node &node) { return sumsRows(nest, node); }))
    return std::nullopt;
  int64_t lanes = machine.vectorBytes / nest.network.getElementBytes();
  // The rest of a dynamic row has a version of the code for each length.
  int64_t panel = 8;
  if (nest.network.isStatic(rows)) {
    int64_t vectors =
        llvm::divideCeilSigned(nest.network.getSize(rows.front()), lanes);
    if (vectors <= countSumRegisters(machine))
      return std::nullopt;
    int64_t panels =
        llvm::divideCeilSigned(vectors, countSumRegisters(machine));
    panel = llvm::divideCeilSigned(vectors, panels);
  }
  return Node::strip(rows.front(), /*sparse=*/false, panel * lanes,
                     nodes.vec());
}

static void addPanels(LoopNest &nest, const Machine &machine) {
  nest.rewrite([&](std::vector<Node> &nodes, Ancestors ancestors) {
    // Panels around the root would read the whole tensor from memory again.
    if (getSparseDepth(ancestors) == 0 ||
        llvm::any_of(ancestors, [](const Node *node) {
          return node->is(Node::Strip, /*isSparse=*/false);
        }))
      return;
    if (std::optional<Node> strip = cutIntoPanels(nest, machine, nodes)) {
      nodes = {std::move(*strip)};
      return;
    }
    for (Node &node : nodes)
      if (std::optional<Node> strip = cutIntoPanels(nest, machine, node))
        node = std::move(*strip);
  });
}

//===----------------------------------------------------------------------===//
// Accumulators
//===----------------------------------------------------------------------===//

static void addAccumulators(LoopNest &nest, const Machine &machine) {
  nest.rewrite([&](std::vector<Node> &nodes, Ancestors ancestors) {
    // If the parent selects no part of a target, the question came up there.
    auto isSelectedHere = [&](TensorId target) {
      return ancestors.empty()
                 ? !nest.isBuffer(target)
                 : nest.getIndices(target).contains(ancestors.back()->index) &&
                       nest.getScope(target).size() < ancestors.size();
    };
    for (size_t position = 0; position < nodes.size(); ++position) {
      if (!isRepeating(nest, nodes[position]) || nodes[position].parallel)
        continue;
      for (TensorId target : nest.getEscapingTargets(nodes[position])) {
        IndexSet row = nest.getIndices(target) - getBoundIndices(ancestors);
        bool isStatic = llvm::all_of(row, [&](Index index) {
          return nest.network.isStatic(index) || findStrip(ancestors, index);
        });
        if (isSelectedHere(target) && isStatic &&
            getBytes(nest, ancestors, row) <=
                machine.vectorBytes * countSumRegisters(machine) &&
            findInvariantWriter(nest, nodes[position], target))
          writeThroughBuffer(nest, nodes, position++, target,
                             selectSubscripts(nest, target, row));
      }
    }
  });
}

void spttn::planner::keepRowsInRegisters(LoopNest &nest,
                                         const Machine &machine) {
  tryChange(nest, [&](LoopNest &changed) {
    addPanels(changed, machine);
    addAccumulators(changed, machine);
  });
}
