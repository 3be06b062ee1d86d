find_package(Threads REQUIRED)

spttn_add_library(SpTTNRuntime
  Array.cpp
  DenseTensor.cpp
  Format.cpp
  KernelRunner.cpp
  KernelSignature.cpp
  Keys.cpp
  LevelOrder.cpp
  RadixSort.cpp
  SerialBLAS.cpp
  SparseTensor.cpp
  Statistics.cpp
  StorageCache.cpp
  Structure.cpp
  LINK Threads::Threads ${CMAKE_DL_LIBS})
