set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX GLOBAL)

spttn_add_library(SpTTNRuntimeMPI
  Communicator.cpp
  DenseFiles.cpp
  DistributedCall.cpp
  DistributedTensor.cpp
  SparseFiles.cpp
  LINK SpTTNRuntime MPI::MPI_CXX)
