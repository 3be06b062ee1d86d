//===- Machine.cpp - What the planner knows of a CPU ----------------------===//

#include "spttn/Planner/Machine.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Threading.h"

#include <algorithm>
#include <cstdlib>
#include <unistd.h>

using namespace spttn::planner;

void Machine::useHostCaches() {
#ifdef _SC_LEVEL1_DCACHE_SIZE
  auto query = [](int name, int64_t &bytes) {
    if (long reported = sysconf(name); reported > 0)
      bytes = reported;
  };
  query(_SC_LEVEL1_DCACHE_SIZE, l1Bytes);
  query(_SC_LEVEL2_CACHE_SIZE, l2Bytes);
  query(_SC_LEVEL3_CACHE_SIZE, l3Bytes);
  // Servers report the cache of the whole socket, most of which is far away or
  // in other hands.
  constexpr int64_t kMaxL3PerL2 = 16;
  l3Bytes = std::min(l3Bytes, kMaxL3PerL2 * l2Bytes);
#endif
}

unsigned spttn::planner::resolveThreads(unsigned threads) {
  if (threads)
    return threads;
  // The variable may list a number for each level of nesting.
  llvm::StringRef given = std::getenv("OMP_NUM_THREADS");
  if (llvm::to_integer(given.split(',').first.trim(), threads, 10) && threads)
    return std::min(threads, kMaxThreads);
  return llvm::hardware_concurrency().compute_thread_count();
}
