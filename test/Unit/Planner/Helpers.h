//===- Helpers.h - Networks for the planner's tests -------------*- C++ -*-===//

#ifndef SPTTN_TEST_UNIT_PLANNER_HELPERS_H
#define SPTTN_TEST_UNIT_PLANNER_HELPERS_H

#include "spttn/Planner/Network.h"

#include <random>

namespace spttn::planner::test {

/// Operand 0 is sparse, and so is a result with its subscripts.
inline Network makeNetwork(llvm::StringRef text, int64_t modeSize = 1000,
                           int64_t rank = 16, double nonzeros = 1e5) {
  Expression expression = llvm::cantFail(Expression::parse(text));
  bool sparseResult = expression.result == expression.operands[0];
  Network network =
      llvm::cantFail(Network::create(expression, 0, sparseResult));
  for (Index index : expression.getIndices())
    network.setSize(index,
                    network.getModes().contains(index) ? modeSize : rank);
  network.setSparsity({[=](IndexSet modes) {
                         return countOccupied(network.getVolume(modes),
                                              nonzeros);
                       },
                       nullptr});
  return network;
}

/// Up to three modes, two ranks and `maxDense` dense operands, of unequal
/// sizes.
inline Network makeRandomNetwork(unsigned seed, unsigned maxDense) {
  std::mt19937 random(seed);
  std::string modes = std::string("ijk").substr(0, 1 + random() % 3);
  std::string indices = modes + (modes.size() == 3 ? "a" : "ab");
  auto pick = [&](llvm::StringRef from, unsigned outOfSix) {
    std::string picked;
    for (char index : from)
      if (random() % 6 < outOfSix)
        picked.insert(random() % (picked.size() + 1), 1, index);
    return picked;
  };
  Expression expression{{modes}, ""};
  for (unsigned count = 1 + random() % maxDense; count > 0; --count)
    expression.operands.push_back(pick(indices, 3));
  expression.result =
      random() % 5 == 0 ? modes : pick(expression.getIndices().str(), 2);
  Network network = makeNetwork(expression.str(), 40, 4, 300);
  for (Index index : expression.getIndices() - network.getModes())
    network.setSize(index, 2 + static_cast<int64_t>(random() % 30));
  return network;
}

template <typename T>
std::string getError(llvm::Expected<T> value) {
  return value ? "no error" : llvm::toString(value.takeError());
}

} // namespace spttn::planner::test

#endif // SPTTN_TEST_UNIT_PLANNER_HELPERS_H
