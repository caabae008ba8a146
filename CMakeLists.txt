# Builds as contrib/pim of an ns-3 tree, or alone against an installed ns-3.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  cmake_minimum_required(VERSION 3.16)
  file(STRINGS VERSION pim_version)
  project(pim VERSION ${pim_version} LANGUAGES CXX)
  include(cmake/standalone.cmake)
else()
  get_filename_component(pim_folder "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
  if(NOT pim_folder STREQUAL "pim")
    get_filename_component(pim_parent "${CMAKE_CURRENT_SOURCE_DIR}" DIRECTORY)
    message(FATAL_ERROR "ns-3 names a module after its folder, so this one must be called pim. Run\n"
                        "  mv '${CMAKE_CURRENT_SOURCE_DIR}' '${pim_parent}/pim'\n"
                        "and configure again.")
  endif()
  include(cmake/moved-headers.cmake)
endif()
include(cmake/dependencies.cmake)
include(cmake/public-headers.cmake)
include(cmake/unity.cmake)

set(here RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS)
file(GLOB pim_sources ${here} model/*/*.cc helper/*.cc)
file(GLOB pim_private_headers ${here} model/*/*.h helper/*.h)
file(GLOB pim_test_sources ${here} test/*-test-suite.cc)
list(REMOVE_ITEM pim_private_headers ${pim_public_headers})
if(NOT pim_config_store)
  list(REMOVE_ITEM pim_test_sources test/pim-config-store-test-suite.cc)
endif()

# The kernels choose their instruction set at run time. They only need leave to fuse a·b + c.
set_property(SOURCE model/base/pim-kernels.cc PROPERTY COMPILE_OPTIONS -ffp-contract=fast)
pim_make_units(pim_units ${pim_sources})
# ns-3's default profile optimises for size, which the numerical code cannot afford. Files and
# set-up take little of a run, and compile a third faster at -O1.
string(TOLOWER "${CMAKE_BUILD_TYPE}" pim_build_type)
if(NOT pim_build_type STREQUAL "debug")
  foreach(unit ${pim_units})
    if(unit MATCHES "^(helper|model/io)/|/unity/pim-(helper|io)[.]cc$")
      set_property(SOURCE ${unit} APPEND PROPERTY COMPILE_OPTIONS -O1)
    else()
      set_property(SOURCE ${unit} APPEND PROPERTY COMPILE_OPTIONS -O2)
    endif()
  endforeach()
  # The suites spend their time in the library, and compile twice as fast like this.
  set_property(SOURCE ${pim_test_sources} APPEND PROPERTY COMPILE_OPTIONS -Og)
endif()

build_lib(
  LIBNAME pim
  SOURCE_FILES ${pim_units}
  HEADER_FILES ${pim_public_headers}
  PRIVATE_HEADER_FILES ${pim_private_headers}
  LIBRARIES_TO_LINK
    ${libantenna}
    ${libapplications}
    ${libbuildings}
    ${libcore}
    ${libenergy}
    ${libinternet}
    ${libmobility}
    ${libnetwork}
    ${libpropagation}
    ${libspectrum}
    ${libtraffic-control}
    ${pim_external_libraries}
  TEST_SOURCES ${pim_test_sources}
  IGNORE_PCH
)

# The library does not use FlowMonitor. Where ns-3 has it, programs that link pim get it too.
if(pim_flow_monitor)
  set(pim_library_variable libpim) # Named directly, it would count as a dependency on itself.
  target_link_libraries(${${pim_library_variable}} INTERFACE "${pim_flow_monitor}")
  set_property(SOURCE test/pim-device-test-suite.cc
               PROPERTY COMPILE_DEFINITIONS PIM_HAVE_FLOW_MONITOR)
endif()

# An ns-3 tree puts all suites into one library, whose name depends on the release.
foreach(target pim-config-store-test-suite pim-test libpim-test)
  if(pim_config_store AND TARGET ${target})
    target_link_libraries(${target} ${pim_config_store})
  endif()
endforeach()
