# SPDX-License-Identifier: GPL-2.0-only
# Finds an installed ns-3, and stands in for the variables and functions of its source tree.

option(ENABLE_EXAMPLES "Build the examples" OFF)
option(ENABLE_TESTS "Build the tests" OFF)
option(NS3_ASSERT "Check the assertions of the module, and of the headers that it uses" OFF)
option(NS3_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "" FORCE)
endif()

if(NS3_ASSERT)
  add_compile_options(-DNS3_ASSERT_ENABLE -D_GLIBCXX_ASSERTIONS -UNDEBUG)
endif()
if(NS3_SANITIZE)
  # Pointers are left to the address sanitizer: checking them twice makes the build take 60% longer.
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                 -fno-sanitize=null,alignment,vptr,object-size,pointer-overflow)
  add_compile_options(${sanitizers} -g1)
  add_link_options(${sanitizers})
endif()

find_package(ns3 QUIET)
if(NOT ns3_FOUND)
  message(FATAL_ERROR "No installed ns-3 was found. Install one (Debian and Ubuntu: libns3-dev) or name its "
                      "prefix in CMAKE_PREFIX_PATH, or put this module into contrib/ of an ns-3 source tree.")
endif()
set(NS3_VER ${ns3_VERSION})

set(CMAKE_CXX_STANDARD 23)
if(NS3_VER MATCHES "^3\\.(3[0-9]|40)")
  set(CMAKE_CXX_STANDARD 17)
elseif(NS3_VER MATCHES "^3\\.4[1-5]")
  set(CMAKE_CXX_STANDARD 20)
endif()

set(ns3-all-enabled-modules)
foreach(name aodv applications core csma dsdv flow-monitor internet mobility olsr point-to-point wifi)
  foreach(target ns3::lib${name} ns3::${name})
    if(TARGET ${target})
      set(lib${name} ${target})
      list(APPEND ns3-all-enabled-modules ${name})
    endif()
  endforeach()
endforeach()

set(libart-overlay art-overlay)
set(CMAKE_HEADER_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/include/ns3)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
# Overlays register themselves, so a program needs the library even if it names nothing in it.
if(NOT APPLE)
  set(LIB_AS_NEEDED_PRE -Wl,--no-as-needed)
  set(LIB_AS_NEEDED_POST -Wl,--as-needed)
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

function(art_overlay_write file text)
  file(WRITE ${file}.new "${text}")
  configure_file(${file}.new ${file} COPYONLY)
  file(REMOVE ${file}.new)
endfunction()

function(build_lib)
  cmake_parse_arguments(LIB "" LIBNAME "SOURCE_FILES;HEADER_FILES;LIBRARIES_TO_LINK;TEST_SOURCES" ${ARGN})
  set(includes "")
  foreach(header ${LIB_HEADER_FILES})
    get_filename_component(name ${header} NAME)
    art_overlay_write(${CMAKE_HEADER_OUTPUT_DIRECTORY}/${name} "#include \"${CMAKE_SOURCE_DIR}/${header}\"\n")
    string(APPEND includes "#include \"ns3/${name}\"\n")
  endforeach()
  set(module_header ${CMAKE_HEADER_OUTPUT_DIRECTORY}/art-overlay-module.h)
  art_overlay_write(${module_header} "${includes}")

  add_library(art-overlay SHARED ${LIB_SOURCE_FILES})
  # No public header needs the readers' libraries, so the exported package does not name them.
  list(REMOVE_ITEM LIB_LIBRARIES_TO_LINK ${reader_libraries})
  target_link_libraries(art-overlay PUBLIC ${LIB_LIBRARIES_TO_LINK} PRIVATE ${reader_libraries})
  target_compile_features(art-overlay PUBLIC cxx_std_${CMAKE_CXX_STANDARD})
  target_include_directories(art-overlay PUBLIC $<BUILD_INTERFACE:${CMAKE_BINARY_DIR}/include>
                                                $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_include_directories(art-overlay SYSTEM INTERFACE ${ART_OVERLAY_BOOST_DIR})
  set_target_properties(art-overlay PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  if(NOT APPLE)
    # Otherwise each call goes through the PLT, and may end in a program's unoptimized copy of an inline function.
    target_compile_options(art-overlay PRIVATE -fno-semantic-interposition)
    target_link_options(art-overlay PRIVATE -Wl,-Bsymbolic-functions)
  endif()

  set(package ${CMAKE_INSTALL_LIBDIR}/cmake/art-overlay)
  install(TARGETS art-overlay EXPORT art-overlay)
  install(FILES ${LIB_HEADER_FILES} ${module_header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ns3)
  install(EXPORT art-overlay NAMESPACE ns3:: FILE art-overlay-targets.cmake DESTINATION ${package})
  write_basic_package_version_file(art-overlay-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES cmake/art-overlay-config.cmake ${CMAKE_BINARY_DIR}/art-overlay-config-version.cmake
          DESTINATION ${package})
  if(ENABLE_EXAMPLES)
    add_subdirectory(examples)
  endif()
endfunction()

function(build_lib_example)
  cmake_parse_arguments(EXAMPLE "" NAME "SOURCE_FILES;LIBRARIES_TO_LINK" ${ARGN})
  add_executable(${EXAMPLE_NAME} ${EXAMPLE_SOURCE_FILES})
  target_link_libraries(${EXAMPLE_NAME} ${LIB_AS_NEEDED_PRE} ${EXAMPLE_LIBRARIES_TO_LINK} ${LIB_AS_NEEDED_POST})
endfunction()

function(build_exec)
  cmake_parse_arguments(EXEC "" "EXECNAME;EXECUTABLE_DIRECTORY_PATH" "SOURCE_FILES;LIBRARIES_TO_LINK" ${ARGN})
  build_lib_example(NAME ${EXEC_EXECNAME} SOURCE_FILES ${EXEC_SOURCE_FILES}
                    LIBRARIES_TO_LINK ${EXEC_LIBRARIES_TO_LINK})
  if(EXEC_EXECNAME STREQUAL overlay-compare)
    art_overlay_install_programs()
  endif()
endfunction()

# Each finds the rest of the package by the way from its own folder, so the package can be moved.
function(art_overlay_install_programs)
  file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set(origin $ORIGIN)
  if(APPLE)
    set(origin @loader_path)
  endif()
  set_target_properties(overlay-compare PROPERTIES INSTALL_RPATH ${origin}/${to_library} INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS overlay-compare)

  file(RELATIVE_PATH to_python ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/art-overlay/python)
  install(DIRECTORY utils/python DESTINATION ${CMAKE_INSTALL_DATADIR}/art-overlay PATTERN __pycache__ EXCLUDE)
  foreach(tool sweep report)
    configure_file(cmake/overlay-tool.sh tools/overlay-${tool} @ONLY)
    install(PROGRAMS ${CMAKE_BINARY_DIR}/tools/overlay-${tool} TYPE BIN)
  endforeach()
endfunction()
