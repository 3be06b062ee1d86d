# Finds what both the build and the users of an installed copy need.

# spttn_require(<variable> <what> <Debian package>)
function(spttn_require variable what package)
  if(NOT ${variable})
    message(FATAL_ERROR
      "SpTTN needs ${what}. On Debian, install the package ${package}.")
  endif()
endfunction()

# spttn_find_package(<Debian package> <arguments of find_package>...)
macro(spttn_find_package debian_package name)
  find_package(${name} ${ARGN} QUIET)
  spttn_require(${name}_FOUND ${name} ${debian_package})
endmacro()

find_package(Threads REQUIRED)
spttn_find_package(zlib1g-dev ZLIB)
# Without MPI, all but the distributed runtime is built.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)

# MLIR's own package stops at a missing tool without saying where to get it.
find_program(SPTTN_MLIR_TBLGEN NAMES mlir-tblgen-22 mlir-tblgen
  HINTS ${MLIR_DIR}/../../../bin PATHS /usr/lib/llvm-22/bin)
spttn_require(SPTTN_MLIR_TBLGEN mlir-tblgen mlir-22-tools)
spttn_find_package(libmlir-22-dev MLIR 22.1 CONFIG
  HINTS /usr/lib/llvm-22/lib/cmake/mlir)
