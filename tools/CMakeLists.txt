add_subdirectory(spttn)
add_subdirectory(spttn-opt)
add_subdirectory(spttn-plugin)
