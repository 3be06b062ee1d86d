add_executable(spttn-opt spttn-opt.cpp)
spttn_use_mlir(spttn-opt)
target_link_libraries(spttn-opt PRIVATE SpTTNPipelines)
