spttn_add_library(SpTTNTarget CPU.cpp LINK LLVM)
target_include_directories(SpTTNTarget SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
