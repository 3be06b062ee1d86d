cmake_minimum_required(VERSION 3.25)
project(Embedding LANGUAGES C CXX)

# Either -DSPTTN_SOURCE_DIR=<checkout> or -DCMAKE_PREFIX_PATH=<installed copy>.
if(SPTTN_SOURCE_DIR)
  add_subdirectory(${SPTTN_SOURCE_DIR} spttn EXCLUDE_FROM_ALL)
elseif(NOT TARGET SpTTN::Pipelines)
  find_package(SpTTN 0.1 REQUIRED)
endif()

add_executable(chain-compiler chain-compiler.cpp)
target_link_libraries(chain-compiler PRIVATE SpTTN::Pipelines)

add_executable(run-kernel run-kernel.c)
target_link_libraries(run-kernel PRIVATE SpTTN::CAPI)
