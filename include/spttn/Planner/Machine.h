//===- Machine.h - What the planner knows of a CPU --------------*- C++ -*-===//

#ifndef SPTTN_PLANNER_MACHINE_H
#define SPTTN_PLANNER_MACHINE_H

#include <cstdint>

namespace spttn::planner {

/// One core. The defaults describe a modest one with AVX2.
struct Machine {
  static constexpr unsigned kLineBytes = 64;

  unsigned vectorBytes = 32;
  unsigned vectorRegisters = 16;
  int64_t l1Bytes = int64_t{32} << 10;
  int64_t l2Bytes = int64_t{512} << 10;
  /// The part of the shared cache that one kernel can count on.
  int64_t l3Bytes = int64_t{8} << 20;

  /// Takes the cache sizes from the system, where it tells them.
  void useHostCaches();
};

constexpr unsigned kMaxThreads = 4096;

/// `threads`, or for 0, which leaves them to run time, as many as this process
/// may use.
unsigned resolveThreads(unsigned threads);

} // namespace spttn::planner

#endif // SPTTN_PLANNER_MACHINE_H
