# Finds an installed ns-3. Its own CMake package is of no use: Debian's asks for the development
# packages of all that ns-3 was built with, and its target names change between releases.
#
# Sets NS3_VER, PIM_NS3_INCLUDE_DIR, pim_ns3_cxx_standard, and libMODULE for each module.

find_path(PIM_NS3_INCLUDE_DIR ns3/core-module.h)
set(ns3_cores)
if(PIM_NS3_INCLUDE_DIR)
  get_filename_component(ns3_prefix "${PIM_NS3_INCLUDE_DIR}" DIRECTORY)
  foreach(folder lib lib64 lib/${CMAKE_LIBRARY_ARCHITECTURE})
    # libns3-core.so from Debian; libns3.43-core-default.so and the like from source.
    file(GLOB found "${ns3_prefix}/${folder}/libns3*-core*${CMAKE_SHARED_LIBRARY_SUFFIX}")
    list(FILTER found EXCLUDE REGEX "-core-test[^/]*$")
    foreach(core ${found})
      get_filename_component(core_folder "${core}" DIRECTORY)
      get_filename_component(core_folder "${core_folder}" REALPATH)
      get_filename_component(core "${core}" NAME)
      list(APPEND ns3_cores "${core_folder}/${core}")
    endforeach()
  endforeach()
  list(REMOVE_DUPLICATES ns3_cores)
endif()

set(PIM_NS3_CORE_LIBRARY "" CACHE FILEPATH "ns-3's core library, where several are installed")
if(PIM_NS3_CORE_LIBRARY)
  set(ns3_cores "${PIM_NS3_CORE_LIBRARY}")
endif()
list(LENGTH ns3_cores count)
if(count EQUAL 0 OR NOT PIM_NS3_INCLUDE_DIR)
  message(FATAL_ERROR "pim found no installed ns-3. On Debian or Ubuntu, run\n"
                      "  sudo apt-get install libns3-dev\n"
                      "Elsewhere, name its prefix in CMAKE_PREFIX_PATH, or clone pim into contrib/ "
                      "of an ns-3 tree.")
elseif(count GREATER 1)
  string(REPLACE ";" "\n  " choices "${ns3_cores}")
  message(FATAL_ERROR "Several builds of ns-3 are installed. Set PIM_NS3_CORE_LIBRARY to the one "
                      "that belongs to the headers in ${PIM_NS3_INCLUDE_DIR}:\n  ${choices}")
endif()

if(NOT ns3_cores MATCHES "^(.*)/(libns(3[^/]*)-)core([^/]*)$")
  message(FATAL_ERROR "${ns3_cores} is not ns-3's core library, such as libns3.43-core-default.so.")
endif()
set(ns3_folder "${CMAKE_MATCH_1}")
set(ns3_start "${CMAKE_MATCH_2}")
set(NS3_VER "${CMAKE_MATCH_3}")
set(ns3_end "${CMAKE_MATCH_4}")
if(NS3_VER STREQUAL "3")
  set(version_file "${ns3_folder}/cmake/ns3/ns3ConfigVersion.cmake")
  if(EXISTS "${version_file}")
    file(STRINGS "${version_file}" line REGEX "^set\\(PACKAGE_VERSION \"" LIMIT_COUNT 1)
    string(REGEX MATCH "3\\.[0-9.]+" NS3_VER "${line}")
  endif()
  if(NOT NS3_VER MATCHES "^3\\.")
    message(FATAL_ERROR "${ns3_cores} has no version in ${version_file}, so it is older than the "
                        "ns-3.37 that pim needs. Clone pim into contrib/ of a newer ns-3.")
  endif()
endif()
message(STATUS "Using ns-${NS3_VER} in ${ns3_folder}")

if(NS3_VER STREQUAL "3-dev" OR NS3_VER VERSION_GREATER_EQUAL 3.46)
  set(pim_ns3_cxx_standard 23)
elseif(NS3_VER VERSION_GREATER_EQUAL 3.41)
  set(pim_ns3_cxx_standard 20)
else()
  set(pim_ns3_cxx_standard 17)
endif()

# Whoever links a module checks that its library is there.
foreach(module antenna applications buildings config-store core energy flow-monitor internet
               internet-apps lte mobility network point-to-point propagation spectrum stats
               traffic-control wifi)
  set(lib${module} "${ns3_folder}/${ns3_start}${module}${ns3_end}")
endforeach()
