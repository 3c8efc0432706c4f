find_package(GTest REQUIRED)

# The core once more, with its invariants checked.
set(core_folders base time zone cluster property analysis engine stored checkpoint)
list(TRANSFORM core_folders REPLACE ".+" "${PROJECT_SOURCE_DIR}/lib/\\0/*.cpp")
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS ${core_folders})
add_library(checked_core STATIC ${core_sources} support/scenario.cpp support/naive_model.cpp support/zone_moves.cpp
  support/stored_sweep.cpp support/obey_causes.cpp support/real_runs.cpp support/real_scenario.cpp support/truth.cpp
  support/clock_rules.cpp support/wandering_clocks.cpp support/timings.cpp support/timing_model.cpp
  support/witnesses.cpp)
target_compile_definitions(checked_core PUBLIC SKEWMON_INVARIANTS)
# What is not inlined would be linked to the unoptimised copy that a test has. The last flag is for clang-tidy.
target_compile_options(checked_core PRIVATE -O1
  "$<$<CXX_COMPILER_ID:GNU>:--param=early-inlining-insns=30;-Wno-unused-command-line-argument>")
target_include_directories(checked_core PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(checked_core PUBLIC
  skewmon_proto absl::flat_hash_map absl::flat_hash_set absl::strings absl::time fmt::fmt PkgConfig::RE2)

add_library(test_support STATIC support/scenario.cpp support/naive_model.cpp support/zone_moves.cpp
  support/virtual_cluster.cpp fuzz/targets.cpp fuzz/span_targets.cpp)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC SKEWMON_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC skewmon_node skewmon_receiver skewmon_follow)

# The remaining arguments are folders.
function(skewmon_tests name support)
  list(TRANSFORM ARGN APPEND /*_test.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  # Optimising GoogleTest's macros costs more time than the tests take to run.
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE ${support} GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name})
endfunction()

skewmon_tests(core_tests checked_core time zone cluster property engine checkpoint)
skewmon_tests(format_tests test_support format follow)
skewmon_tests(node_tests test_support node fuzz)

file(GLOB simulation_sources CONFIGURE_DEPENDS simulation/*.cpp)
add_executable(simulate ${simulation_sources})
target_link_libraries(simulate PRIVATE test_support)
add_test(NAME simulation COMMAND simulate 0 300)

file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.cpp)
add_executable(bench ${bench_sources} ../daemon/commands/child_process.cpp ../daemon/server/keys.cpp)
target_include_directories(bench PRIVATE ../daemon)
target_compile_definitions(bench PRIVATE SKEWMON_PROGRAM="$<TARGET_FILE:skewmon>")
target_link_libraries(bench PRIVATE test_support skewmon_client skewmon::client)
add_dependencies(bench skewmon)

if(SKEWMON_FUZZ)
  add_executable(fuzz fuzz/main.cpp)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzz OBJECT fuzz/main.cpp)
endif()
target_link_libraries(fuzz PRIVATE test_support)

add_executable(api_tests api/api_test.cpp ../daemon/commands/child_process.cpp)
target_include_directories(api_tests PRIVATE ../daemon ../lib)
target_compile_definitions(api_tests PRIVATE SKEWMON_PROGRAM="$<TARGET_FILE:skewmon>")
target_compile_options(api_tests PRIVATE -O0)
target_link_libraries(api_tests PRIVATE skewmon::client skewmon::monitor GTest::gmock GTest::gtest_main)
add_dependencies(api_tests skewmon)
add_test(NAME api_tests COMMAND api_tests)
add_subdirectory(../docs/examples examples)

# Debian's Python, since that is the one its packages install for.
find_program(SKEWMON_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
foreach(path ${system_tests})
  cmake_path(GET path STEM name)
  add_test(NAME system.${name} COMMAND ${SKEWMON_PYTHON} -B -m unittest --verbose ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/system)
  set_tests_properties(system.${name} PROPERTIES TIMEOUT 600
    ENVIRONMENT "SKEWMON=$<TARGET_FILE:skewmon>")
endforeach()
