spttn_add_library(SpTTNRuntimeMPI
  Communicator.cpp
  DenseFiles.cpp
  DistributedCall.cpp
  DistributedTensor.cpp
  SparseFiles.cpp
  LINK SpTTNRuntime MPI::MPI_CXX)
