add_executable(spttn
  Compile.cpp
  Contraction.cpp
  Convert.cpp
  Explain.cpp
  Info.cpp
  PlanFlags.cpp
  Run.cpp
  Tune.cpp
  spttn.cpp)
# The commands see little of MLIR, so its precompiled header would only cost.
target_include_directories(spttn SYSTEM PRIVATE ${MLIR_INCLUDE_DIRS})
target_compile_definitions(spttn PRIVATE SPTTN_VERSION="${PROJECT_VERSION}")
target_compile_options(spttn PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(spttn PRIVATE SpTTNEngine)
add_dependencies(spttn SpTTNCompileSupport)
