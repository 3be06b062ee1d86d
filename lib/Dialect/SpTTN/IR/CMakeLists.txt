spttn_add_mlir_library(SpTTNDialect
  DistributionOps.cpp
  Export.cpp
  ImportBody.cpp
  ImportNetwork.cpp
  OnBuffersOp.cpp
  SpTTNOps.cpp
  LINK SpTTNPlanner)
