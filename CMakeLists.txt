# SPDX-License-Identifier: GPL-2.0-only
# Builds the module as contrib/art-overlay of an ns-3 tree, or on its own against an installed ns-3.

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  cmake_minimum_required(VERSION 3.16)
  file(STRINGS VERSION module_version)
  project(art-overlay VERSION ${module_version} LANGUAGES CXX)
  include(cmake/installed-ns3.cmake)
else()
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  if(NOT folder STREQUAL "art-overlay")
    get_filename_component(parent ${CMAKE_CURRENT_SOURCE_DIR} DIRECTORY)
    message(FATAL_ERROR "ns-3 needs this module's folder to be named art-overlay. Rename it:\n"
                        "  mv '${CMAKE_CURRENT_SOURCE_DIR}' '${parent}/art-overlay'")
  endif()
endif()

set(minor_version 999) # 3-dev
if(NS3_VER MATCHES "^3\\.([0-9]+)")
  set(minor_version ${CMAKE_MATCH_1})
endif()
if(minor_version LESS 37)
  message(FATAL_ERROR "art-overlay does not support ns-${NS3_VER}. Use ns-3.37 or later, or ns-3.35 with waf.")
endif()

include(cmake/libraries.cmake)
if(missing_packages)
  string(REPLACE ";" " " missing_packages "${missing_packages}")
  set(advice "for want of libraries. On Debian and Ubuntu: apt-get install ${missing_packages}")
  if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    message(FATAL_ERROR " art-overlay cannot be built, ${advice}")
  endif()
  # The rest of the user's tree still builds. The first space keeps CMake from breaking the line.
  message(WARNING " art-overlay is skipped, ${advice}")
  return()
endif()

include(cmake/sources.cmake)
art_overlay_find_headers(public_headers internal_directories)
art_overlay_find_sources(sources model/*.cc helper/*.cc)

# Directory-wide, because through ns-3.42 the sources compile in a target of their own.
# They are options, as ns-3 would export include directories to every user of the module.
foreach(directory ${internal_directories})
  add_compile_options(-iquote${directory})
endforeach()
file(STRINGS VERSION module_version)
add_compile_definitions(NS3_OVERLAY_MINOR_VERSION=${minor_version}
                        NS3_OVERLAY_VERSION="${module_version}" NS3_OVERLAY_NS3_VERSION="${NS3_VER}")

set(mpi_libraries)
if(ENABLE_MPI)
  add_compile_definitions(NS3_OVERLAY_MPI OMPI_SKIP_MPICXX)
  include_directories(SYSTEM ${MPI_CXX_INCLUDE_DIRS})
  set(mpi_libraries ${libmpi} ${MPI_CXX_LIBRARIES})
endif()

# The example and the tests on Wi-Fi are built where ns-3 has all of these modules.
set(wireless_libraries)
foreach(name wifi mobility aodv dsdv olsr flow-monitor)
  list(APPEND wireless_libraries ${lib${name}})
  if(NOT name IN_LIST ns3-all-enabled-modules)
    set(wireless_libraries)
    break()
  endif()
endforeach()

build_lib(
  LIBNAME art-overlay
  SOURCE_FILES ${sources}
  HEADER_FILES ${public_headers}
  LIBRARIES_TO_LINK ${libinternet} ${libpoint-to-point} ${mpi_libraries} ${reader_libraries}
  TEST_SOURCES test/art-overlay-test-suite.cc
)

# The main program is built with or without --enable-examples.
build_exec(
  EXECNAME overlay-compare
  SOURCE_FILES examples/overlay-compare.cc
  LIBRARIES_TO_LINK ${libart-overlay}
  EXECUTABLE_DIRECTORY_PATH ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/contrib/art-overlay/examples/
)
art_overlay_note_path(overlay-compare)

if(ENABLE_TESTS)
  include(cmake/tests.cmake)
endif()
