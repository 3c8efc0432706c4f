# The installed libraries. They are shared, and export their own classes alone, so that a program needs none
# of skewmon's dependencies to build against them.
function(skewmon_public_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_library(skewmon_api_${name} SHARED ${arg_SOURCES})
  add_library(skewmon::${name} ALIAS skewmon_api_${name})
  set_target_properties(skewmon_api_${name} PROPERTIES
    OUTPUT_NAME skewmon-${name} EXPORT_NAME ${name} VERSION 1.${PROJECT_VERSION} SOVERSION 1)
  target_include_directories(skewmon_api_${name} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_features(skewmon_api_${name} PUBLIC cxx_std_17)
  target_link_libraries(skewmon_api_${name} PRIVATE ${arg_USES})
  target_link_options(skewmon_api_${name} PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
endfunction()

skewmon_public_library(client SOURCES emitter.cpp watcher.cpp USES skewmon_client)
skewmon_public_library(monitor SOURCES monitor.cpp USES skewmon_config skewmon_report)
