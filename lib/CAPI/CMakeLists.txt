spttn_add_mlir_library(SpTTNCAPI SHARED Dialect.cpp Kernel.cpp)
set_target_properties(SpTTNCAPI PROPERTIES
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# The shared MLIR library lacks MLIR's own C API, and the CMake targets of that
# API would bring a second, static MLIR. So this library carries their objects.
set(upstream $<TARGET_FILE:MLIRCAPIIR> $<TARGET_FILE:MLIRCAPIRegisterEverything>)
list(JOIN upstream , upstream)
target_link_libraries(SpTTNCAPI PRIVATE SpTTNEngine)
target_link_options(SpTTNCAPI PRIVATE
  LINKER:--whole-archive,${upstream},--no-whole-archive LINKER:--no-undefined)
