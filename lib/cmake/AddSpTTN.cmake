# spttn_add_library(SpTTN<Name> [SHARED] <sources>... [LINK <libraries>...])
# A library, static by default, that sees the project's headers. It is installed,
# and other projects know it as SpTTN::<Name>.
function(spttn_add_library name)
  cmake_parse_arguments(ARG "SHARED" "" "LINK" ${ARGN})
  if(ARG_SHARED)
    add_library(${name} SHARED ${ARG_UNPARSED_ARGUMENTS})
  else()
    add_library(${name} STATIC ${ARG_UNPARSED_ARGUMENTS})
  endif()
  target_include_directories(${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
  target_compile_features(${name} PUBLIC cxx_std_17)
  target_link_libraries(${name} PUBLIC ${ARG_LINK})

  string(REGEX REPLACE "^SpTTN" "" short_name ${name})
  add_library(SpTTN::${short_name} ALIAS ${name})
  set_target_properties(${name} PROPERTIES EXPORT_NAME ${short_name})
  install(TARGETS ${name} EXPORT SpTTNTargets DESTINATION lib INCLUDES DESTINATION include)
endfunction()

# Makes `target` a client of the shared MLIR and LLVM libraries.
function(spttn_use_mlir target)
  target_include_directories(${target} SYSTEM PUBLIC ${MLIR_INCLUDE_DIRS})
  target_link_libraries(${target} PUBLIC MLIR LLVM)
  # The work is done inside MLIR; optimising its callers harder only slows the
  # build.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  if(NOT target STREQUAL SpTTNHeaders)
    # Executables default to -fPIE, which the precompiled header would not match.
    target_compile_options(${target} PRIVATE -fPIC)
    target_precompile_headers(${target} REUSE_FROM SpTTNHeaders)
    add_dependencies(${target} SpTTNTableGen)
  endif()
endfunction()

# spttn_add_mlir_library(<name> <sources>... [LINK <libraries>...])
function(spttn_add_mlir_library name)
  spttn_add_library(${name} ${ARGN})
  spttn_use_mlir(${name})
endfunction()
