# SPDX-License-Identifier: GPL-2.0-only
# The GoogleTest programs, and the examples of the releases.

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

# The readers' tests have their own copy of the readers, compiled with the sanitizers.
function(art_overlay_add_reader_gtest)
  set(name art-overlay-reader-gtest)
  art_overlay_add_gtest(${name} PATTERNS test/readers/*.cc helper/text/*.cc helper/topology/read/*.cc model/query/*.cc
                        LIBRARIES ${reader_libraries})
  target_sources(${name} PRIVATE helper/table/overlay-table-files.cc
                                 helper/workload/overlay-churn-clock.cc helper/workload/overlay-churn-columns.cc
                                 helper/workload/overlay-churn-events.cc helper/workload/overlay-churn-trace.cc)
  include(CheckCXXSourceCompiles)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  set(CMAKE_REQUIRED_LINK_OPTIONS ${sanitizers})
  check_cxx_source_compiles("int main() {}" ART_OVERLAY_HAS_SANITIZERS)
  if(ART_OVERLAY_HAS_SANITIZERS)
    target_compile_options(${name} PRIVATE ${sanitizers} -D_GLIBCXX_ASSERTIONS)
    target_link_options(${name} PRIVATE ${sanitizers})
  else()
    message(STATUS "art-overlay: the compiler has no sanitizers, so the readers are tested without them")
  endif()
endfunction()

find_package(GTest QUIET)
if(GTest_FOUND)
  art_overlay_add_gtest(art-overlay-gtest PATTERNS test/unit/*.cc)
  art_overlay_add_reader_gtest()
  if(wireless_libraries)
    art_overlay_add_gtest(art-overlay-wireless-gtest PATTERNS test/wireless/*.cc LIBRARIES ${wireless_libraries})
  endif()
else()
  message(STATUS "art-overlay: GoogleTest was not found, so its tests are left out")
endif()

function(art_overlay_add_released_examples folder prefix)
  file(GLOB sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/examples/*.cc)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    set(libraries ${libapplications} ${libcsma} ${libflow-monitor})
    if(name STREQUAL overlay-manet)
      set(libraries ${wireless_libraries})
    endif()
    if(libraries)
      build_exec(
        EXECNAME ${prefix}-${name}
        SOURCE_FILES ${source}
        LIBRARIES_TO_LINK ${libart-overlay} ${libraries}
        EXECUTABLE_DIRECTORY_PATH ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/contrib/art-overlay/examples/
      )
      target_compile_options(${prefix}-${name} PRIVATE -O0)
      set_target_properties(${prefix}-${name} PROPERTIES EXCLUDE_FROM_ALL ON)
      add_dependencies(released-examples ${prefix}-${name})
    endif()
  endforeach()
endfunction()

if(applications IN_LIST ns3-all-enabled-modules AND csma IN_LIST ns3-all-enabled-modules
   AND flow-monitor IN_LIST ns3-all-enabled-modules)
  add_custom_target(released-examples)
  art_overlay_add_released_examples(test/release released)
  art_overlay_add_released_examples(test/release/0.2.0 released-0.2.0)
endif()
