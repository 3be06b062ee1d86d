//===- SerialBLAS.cpp - Keeping OpenBLAS at one thread --------------------===//

#include "SerialBLAS.h"

#include <dlfcn.h>
#include <mutex>

using namespace spttn::runtime;

namespace {
/// Process-wide, as the setting is.
struct ThreadSetting {
  /// Whether there is an OpenBLAS whose threads we must hold back.
  bool findLibrary();

  std::mutex mutex;
  int (*getThreads)() = nullptr;
  void (*setThreads)(int) = nullptr;
  unsigned holders = 0;
  int saved = 1;
};
} // namespace

static ThreadSetting &getSetting() {
  static ThreadSetting setting;
  return setting;
}

bool ThreadSetting::findLibrary() {
  if (getThreads)
    return setThreads != nullptr;
  // A Python extension's libraries are not in the global scope.
  void *library = dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_NOLOAD);
  auto find = [&](const char *name) {
    return dlsym(library ? library : RTLD_DEFAULT, name);
  };
  getThreads = reinterpret_cast<int (*)()>(find("openblas_get_num_threads"));
  // A build on OpenMP is serial within parallel regions by itself, and setting
  // its thread count would set the kernel's too.
  constexpr int kBuiltOnPthreads = 1;
  auto getModel = reinterpret_cast<int (*)()>(find("openblas_get_parallel"));
  if (getThreads && getModel && getModel() == kBuiltOnPthreads)
    setThreads =
        reinterpret_cast<void (*)(int)>(find("openblas_set_num_threads"));
  return setThreads != nullptr;
}

SerialBLAS::SerialBLAS() {
  ThreadSetting &setting = getSetting();
  std::scoped_lock lock(setting.mutex);
  if (setting.holders++ != 0 || !setting.findLibrary())
    return;
  setting.saved = setting.getThreads();
  if (setting.saved != 1)
    setting.setThreads(1);
}

SerialBLAS::~SerialBLAS() {
  ThreadSetting &setting = getSetting();
  std::scoped_lock lock(setting.mutex);
  if (--setting.holders == 0 && setting.saved != 1)
    setting.setThreads(setting.saved);
}
