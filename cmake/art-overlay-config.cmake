# SPDX-License-Identifier: GPL-2.0-only
# find_package(art-overlay) gives the target ns3::art-overlay.

include(CMakeFindDependencyMacro)
find_dependency(ns3)
include(${CMAKE_CURRENT_LIST_DIR}/art-overlay-targets.cmake)
