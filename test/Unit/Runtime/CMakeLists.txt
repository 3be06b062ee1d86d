spttn_add_unittest(SpTTNRuntimeTests
  DenseTensorTest.cpp
  DistributionTest.cpp
  KernelRunnerTest.cpp
  SparseTensorTest.cpp
  StorageTest.cpp
  LINK SpTTNRuntime)
