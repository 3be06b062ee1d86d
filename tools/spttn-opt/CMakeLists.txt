add_executable(spttn-opt spttn-opt.cpp)
spttn_use_mlir(spttn-opt)
