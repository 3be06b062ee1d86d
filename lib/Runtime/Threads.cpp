//===- Threads.cpp - Other work for the kernels' threads ------------------===//

#include "spttn/Runtime/Threads.h"

#include <atomic>
#include <dlfcn.h>

using namespace spttn::runtime;

/// Runs `body(data)` on each thread of a team. LLVM's runtime has this entry
/// point too, and unlike its own it needs nothing that a compiler generates.
using GOMPParallel = void (*)(void (*body)(void *), void *data,
                              unsigned threads, unsigned flags);

static GOMPParallel findOpenMP() {
  static std::atomic<GOMPParallel> found = nullptr;
  if (!found)
    if (void *library = dlopen("libomp.so.5", RTLD_LAZY | RTLD_NOLOAD))
      found = reinterpret_cast<GOMPParallel>(dlsym(library, "GOMP_parallel"));
  return found;
}

namespace {
struct TaskQueue {
  static void drain(void *data) {
    auto &queue = *static_cast<TaskQueue *>(data);
    for (size_t i = queue.next++; i < queue.count; i = queue.next++)
      queue.task(i);
  }

  const std::function<void(size_t)> &task;
  size_t count;
  std::atomic<size_t> next = 0;
};
} // namespace

void spttn::runtime::parallelFor(unsigned threads, size_t count,
                                 const std::function<void(size_t)> &task) {
  TaskQueue queue{task, count};
  if (GOMPParallel runTeam = threads != 1 && count > 1 ? findOpenMP() : nullptr)
    runTeam(TaskQueue::drain, &queue, threads, /*flags=*/0);
  else
    TaskQueue::drain(&queue);
}
