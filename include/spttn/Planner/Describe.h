//===- Describe.h - Nests as people read them -------------------*- C++ -*-===//

#ifndef SPTTN_PLANNER_DESCRIBE_H
#define SPTTN_PLANNER_DESCRIBE_H

#include "spttn/Planner/LoopNest.h"

namespace spttn::planner {

/// "T" for the sparse operand, "in1" for dense operand 1, "out", "buf0", ...
std::string getName(const LoopNest &nest, TensorId tensor);

/// As in "buf0[s] += T[ijk] * in2[ks]".
std::string describeStatement(const LoopNest &nest, const Node &accumulate);

/// Indented pseudo-code, one line for each node.
std::string toPseudoCode(const LoopNest &nest);

/// The tree of loops in Graphviz's language, with sparse loops dotted.
std::string toGraphviz(const LoopNest &nest);

} // namespace spttn::planner

#endif // SPTTN_PLANNER_DESCRIBE_H
