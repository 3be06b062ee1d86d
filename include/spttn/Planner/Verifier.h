//===- Verifier.h - Checks that a nest is right -----------------*- C++ -*-===//

#ifndef SPTTN_PLANNER_VERIFIER_H
#define SPTTN_PLANNER_VERIFIER_H

#include "spttn/Planner/LoopNest.h"

namespace spttn::planner {

struct Violation {
  /// The node at fault, or null if it is the nest as a whole.
  const Node *node;
  std::string message;
};

/// Proves that `nest` computes its expression, or finds the first reason why it
/// may not. It shares no code with the search, whose results it also checks.
/// The constraints are those numbered in the description of `spttn.nest`.
std::optional<Violation> findViolation(const LoopNest &nest);

} // namespace spttn::planner

#endif // SPTTN_PLANNER_VERIFIER_H
