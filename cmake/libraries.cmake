# SPDX-License-Identifier: GPL-2.0-only
# Finds what the module needs beside ns-3. Sets reader_libraries, and missing_packages by Debian's names.

set(reader_libraries)
set(missing_packages)

# A fourth argument names a library that goes with the header.
macro(art_overlay_find name package header)
  find_path(ART_OVERLAY_${name}_DIR ${header} HINTS ${${name}_INCLUDE_DIRS} ENV ${name}_ROOT PATH_SUFFIXES include)
  if(${ARGC} GREATER 3)
    find_library(ART_OVERLAY_${name}_LIBRARY ${ARGN} HINTS ENV ${name}_ROOT PATH_SUFFIXES lib)
    list(APPEND reader_libraries ${ART_OVERLAY_${name}_LIBRARY})
  endif()
  if(ART_OVERLAY_${name}_DIR AND (${ARGC} EQUAL 3 OR ART_OVERLAY_${name}_LIBRARY))
    include_directories(SYSTEM ${ART_OVERLAY_${name}_DIR})
  else()
    list(APPEND missing_packages ${package})
  endif()
endmacro()

set(BOOST_INCLUDE_DIRS ${Boost_INCLUDE_DIRS}) # where ns-3 has found it
art_overlay_find(BOOST libboost-dev boost/endian/conversion.hpp)
art_overlay_find(PUGIXML libpugixml-dev pugixml.hpp pugixml)
art_overlay_find(RAPIDJSON rapidjson-dev rapidjson/reader.h)
art_overlay_find(ZLIB zlib1g-dev zlib.h z)
if(APPLE)
  list(APPEND reader_libraries iconv) # elsewhere a part of the C library
endif()
