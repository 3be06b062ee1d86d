spttn_add_mlir_library(SpTTNEngine
  CodeGenerator.cpp
  Context.cpp

  LINK SpTTNPipelines SpTTNRuntime ${CMAKE_DL_LIBS})
