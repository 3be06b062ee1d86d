find_package(Threads REQUIRED)

spttn_add_library(SpTTNRuntime
  Array.cpp
  DenseTensor.cpp
  LINK Threads::Threads ${CMAKE_DL_LIBS})
