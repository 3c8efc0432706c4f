# Debian's Python, since that is the one its packages install for.
find_program(SKEWMON_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
foreach(path ${system_tests})
  cmake_path(GET path STEM name)
  add_test(NAME system.${name} COMMAND ${SKEWMON_PYTHON} -B -m unittest --verbose ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/system)
  set_tests_properties(system.${name} PROPERTIES TIMEOUT 600
    ENVIRONMENT "SKEWMON=$<TARGET_FILE:skewmon>;SKEWMON_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
