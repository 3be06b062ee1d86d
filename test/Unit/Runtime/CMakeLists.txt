spttn_add_unittest(SpTTNRuntimeTests
  DenseTensorTest.cpp
  KernelRunnerTest.cpp
  SparseTensorTest.cpp
  StorageTest.cpp
  LINK SpTTNRuntime)
