add_subdirectory(spttn)
add_subdirectory(spttn-opt)
