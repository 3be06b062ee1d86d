spttn_add_mlir_library(SpTTNTransforms
  RewriteNests.cpp
  Search.cpp
  LINK SpTTNDialect SpTTNTarget)
