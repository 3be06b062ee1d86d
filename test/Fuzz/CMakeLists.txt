# Copies of the Runtime and the Planner under ASan and UBSan, for their unit
# tests and the fuzzers. Only the target check-sanitized builds them.
set(SPTTN_FUZZ_SECONDS 10 CACHE STRING "How long check-sanitized runs each fuzzer")
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
add_custom_target(check-sanitized)

function(spttn_add_sanitized_library library)
  get_target_property(folder ${library} SOURCE_DIR)
  get_target_property(sources ${library} SOURCES)
  list(TRANSFORM sources PREPEND ${folder}/ REGEX "^[^/]")
  set(name ${library}Sanitized)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${sources})
  foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES)
    set_property(TARGET ${name} PROPERTY ${property}
      $<TARGET_PROPERTY:${library},${property}>)
  endforeach()
  # Optimising would take longer than it saves the tests.
  target_compile_options(${name} PRIVATE -O0 -gline-tables-only -UNDEBUG -w
    ${sanitizers} -fsanitize=fuzzer-no-link
    -fsanitize-coverage-allowlist=${CMAKE_CURRENT_SOURCE_DIR}/Parsers.txt)
  target_precompile_headers(${name} PRIVATE
    <algorithm> <cmath> <functional> <map> <memory> <sstream> <vector>)
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()

# Links `input` to the copy of `library`, and has check-sanitized run the program
# with the remaining arguments.
function(spttn_add_sanitized_run name library input)
  # Of an inline function the linker keeps the first copy: the instrumented one.
  add_executable(${name} EXCLUDE_FROM_ALL
    $<TARGET_OBJECTS:${library}Sanitized> ${input})
  target_link_libraries(${name} PRIVATE ${library})
  target_link_options(${name} PRIVATE ${sanitizers})
  # Some tests ask for more memory than there is, and expect a refusal.
  add_custom_target(run-${name}
    COMMAND ${CMAKE_COMMAND} -E env ASAN_OPTIONS=allocator_may_return_null=1
            ASAN_SYMBOLIZER_PATH=${LLVM_TOOLS_BINARY_DIR}/llvm-symbolizer
            $<TARGET_FILE:${name}> ${ARGN})
  add_dependencies(run-${name} ${name})
  add_dependencies(check-sanitized run-${name})
endfunction()

# The tests' own code is not compiled again.
function(spttn_sanitize_unittest test library)
  spttn_add_sanitized_run(${test}Sanitized ${library} $<TARGET_OBJECTS:${test}>
    --gtest_brief=1)
  target_link_libraries(${test}Sanitized PRIVATE GTest::gmock_main)
endfunction()

function(spttn_add_fuzzer name library)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name}Corpus)
  spttn_add_sanitized_run(${name}Fuzzer ${library} ${name}Fuzzer.cpp
    ${name}Corpus -dict=${CMAKE_CURRENT_SOURCE_DIR}/${name}.dict -seed=1
    -max_len=256 -max_total_time=${SPTTN_FUZZ_SECONDS} -verbosity=0 -print_funcs=0)
  target_link_options(${name}Fuzzer PRIVATE -fsanitize=fuzzer)
endfunction()

find_package(GTest REQUIRED)
spttn_add_sanitized_library(SpTTNPlanner)
spttn_add_sanitized_library(SpTTNRuntime)
spttn_sanitize_unittest(SpTTNFilesTests SpTTNRuntime)
spttn_sanitize_unittest(SpTTNPlannerTests SpTTNPlanner)
spttn_sanitize_unittest(SpTTNRuntimeTests SpTTNRuntime)
spttn_add_fuzzer(Expression SpTTNPlanner)
spttn_add_fuzzer(File SpTTNRuntime)
