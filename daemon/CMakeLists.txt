find_package(CLI11 REQUIRED)
find_package(prometheus-cpp REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)

# The page goes into the program, so that a report needs no other file.
foreach(part page.html page.css elements.js timeline.js range.js detail.js list.js page.js)
  file(READ web/${part} text)
  string(REGEX REPLACE ".*\\." "" kind ${part})
  string(APPEND PAGE_${kind} "${text}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS web/${part})
endforeach()
configure_file(web/page_text.h.in web/page_text.h @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(skewmon ${sources})
set_target_properties(skewmon PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(skewmon PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(skewmon PRIVATE
  skewmon_node skewmon_client skewmon_receiver skewmon_follow
  CLI11::CLI11 prometheus-cpp::core spdlog::spdlog PkgConfig::HTTPLIB PkgConfig::MICROHTTPD
  PkgConfig::SYSTEMD)
target_link_options(skewmon PRIVATE LINKER:--as-needed)
