spttn_add_mlir_library(SpTTNDialect
  Export.cpp
  ImportBody.cpp
  ImportNetwork.cpp
  SpTTNOps.cpp
  LINK SpTTNPlanner)
