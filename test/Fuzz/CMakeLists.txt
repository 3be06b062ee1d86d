# spttn_add_fuzzer(<name> <library>) builds <name>Fuzzer.cpp. The targets are
# meant for the instrumented build that .ci/sanitize makes.
function(spttn_add_fuzzer name library)
  add_executable(${name}Fuzzer EXCLUDE_FROM_ALL ${name}Fuzzer.cpp)
  target_link_libraries(${name}Fuzzer PRIVATE ${library})
  target_link_options(${name}Fuzzer PRIVATE -fsanitize=fuzzer)
endfunction()

spttn_add_fuzzer(File SpTTNRuntime)
