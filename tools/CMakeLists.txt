add_subdirectory(spttn-opt)
