# SPDX-License-Identifier: GPL-2.0-only
# The GoogleTest programs, the fuzzer, and the examples of the last release.

function(art_overlay_add_gtest name)
  cmake_parse_arguments(TEST "" "" "PATTERNS;LIBRARIES" ${ARGN})
  art_overlay_find_sources(sources ${TEST_PATTERNS})
  add_executable(${name} ${sources})
  target_link_libraries(${name} ${LIB_AS_NEEDED_PRE} ${libart-overlay} ${TEST_LIBRARIES}
                        ${LIB_AS_NEEDED_POST} GTest::gtest_main)
  target_include_directories(${name} PRIVATE test/unit)
  target_compile_definitions(${name} PRIVATE NS3_OVERLAY_SOURCE_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  # The time of the tests goes into the library, so optimizing them would only slow the build.
  target_compile_options(${name} PRIVATE -O0)
  art_overlay_note_path(${name})
endfunction()

find_package(GTest QUIET)
if(GTest_FOUND)
  art_overlay_add_gtest(art-overlay-gtest PATTERNS test/unit/*.cc test/messages/*.cc)
  art_overlay_add_gtest(art-overlay-reader-gtest PATTERNS test/readers/*.cc LIBRARIES ${reader_libraries})
  if(wireless_libraries)
    art_overlay_add_gtest(art-overlay-wireless-gtest PATTERNS test/wireless/*.cc LIBRARIES ${wireless_libraries})
  endif()
else()
  message(STATUS "art-overlay: GoogleTest was not found, so its tests are left out")
endif()

# It has its own copy of the few sources that it covers, so it needs no build of the module by Clang.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  add_executable(decoder-fuzzer EXCLUDE_FROM_ALL test/fuzz/decoder-fuzzer.cc model/overlay/overlay-filter.cc
                                                 model/transport/overlay-framing.cc)
  target_include_directories(decoder-fuzzer PRIVATE ${CMAKE_HEADER_OUTPUT_DIRECTORY}/..)
  target_compile_options(decoder-fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_libraries(decoder-fuzzer ${libcore} -fsanitize=fuzzer)
endif()

add_custom_target(released-examples)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test/release/0.3.0/examples/*.cc)
# overlay-benchmark runs the overlay-compare that is named like it.
foreach(source ${sources} examples/overlay-compare.cc)
  get_filename_component(name ${source} NAME_WE)
  set(libraries ${libart-overlay})
  if(name STREQUAL overlay-stock-network)
    list(APPEND libraries ${libcsma})
  elseif(name STREQUAL overlay-manet)
    if(NOT wireless_libraries)
      continue()
    endif()
    list(APPEND libraries ${wireless_libraries})
  endif()
  build_exec(
    EXECNAME released-${name}
    SOURCE_FILES ${source}
    LIBRARIES_TO_LINK ${libraries}
    EXECUTABLE_DIRECTORY_PATH ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/contrib/art-overlay/examples/
  )
  target_compile_options(released-${name} PRIVATE -O0)
  set_target_properties(released-${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  add_dependencies(released-examples released-${name})
endforeach()
