spttn_add_mlir_library(SpTTNEngine
  CodeGenerator.cpp
  Context.cpp
  Plan.cpp
  PlanModule.cpp
  PlanReport.cpp
  Signature.cpp
  Statistics.cpp

  LINK SpTTNPipelines SpTTNRuntime ${CMAKE_DL_LIBS})
