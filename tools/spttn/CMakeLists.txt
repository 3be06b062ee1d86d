add_executable(spttn
  Convert.cpp
  Info.cpp
  spttn.cpp)
# The commands see little of MLIR, so its precompiled header would only cost.
target_include_directories(spttn SYSTEM PRIVATE ${MLIR_INCLUDE_DIRS})
target_compile_definitions(spttn PRIVATE SPTTN_VERSION="${PROJECT_VERSION}")
target_compile_options(spttn PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(spttn PRIVATE SpTTNRuntime LLVM)
