# Directory-wide settings, because up to ns-3.42 the sources compile in a target of their own.

set(pim_missing_packages)
macro(pim_require_header name header package)
  find_path(PIM_${name}_INCLUDE_DIR ${header} PATH_SUFFIXES eigen3)
  if(PIM_${name}_INCLUDE_DIR)
    include_directories(SYSTEM "${PIM_${name}_INCLUDE_DIR}")
  else()
    string(APPEND pim_missing_packages " ${package}")
  endif()
endmacro()
pim_require_header(EIGEN Eigen/Dense libeigen3-dev)
pim_require_header(BOOST boost/math/distributions/students_t.hpp libboost-dev)
pim_require_header(JSON nlohmann/json.hpp nlohmann-json3-dev)
if(pim_missing_packages)
  message(FATAL_ERROR "pim needs headers that are not installed. On Debian or Ubuntu, run\n"
                      "  sudo apt-get install${pim_missing_packages}\n"
                      "Elsewhere, install their equivalents and name them in CMAKE_PREFIX_PATH.")
endif()

set(pim_external_libraries)
macro(pim_use_library name libraries header package feature)
  find_library(PIM_${name}_LIBRARY NAMES ${libraries})
  find_path(PIM_${name}_INCLUDE_DIR ${header})
  if(PIM_${name}_LIBRARY AND PIM_${name}_INCLUDE_DIR)
    add_compile_definitions(PIM_HAVE_${name})
    include_directories(SYSTEM "${PIM_${name}_INCLUDE_DIR}")
    list(APPEND pim_external_libraries "${PIM_${name}_LIBRARY}")
  else()
    message(NOTICE "pim: no ${feature} files. For them, install ${package} and configure again.")
  endif()
endmacro()
pim_use_library(ZIP zip zip.h libzip-dev .npz)
pim_use_library(ZLIB z zlib.h zlib1g-dev "compressed .mat")
# CMake's own FindHDF5 needs the language C, which this project does not enable.
find_path(PIM_HDF5_INCLUDE_DIR hdf5.h PATH_SUFFIXES hdf5/serial)
if(PIM_HDF5_INCLUDE_DIR)
  file(STRINGS "${PIM_HDF5_INCLUDE_DIR}/H5Dpublic.h" pim_hdf5_counts_chunks REGEX H5Dget_num_chunks)
endif()
if(PIM_HDF5_INCLUDE_DIR AND NOT pim_hdf5_counts_chunks)
  message(NOTICE "pim: no HDF5 or MATLAB 7.3 files. They need libhdf5 1.10.5 or later.")
else()
  pim_use_library(HDF5 "hdf5_serial;hdf5" hdf5.h libhdf5-dev "HDF5 or MATLAB 7.3")
endif()

# Sets a variable to the library of an ns-3 module, or to nothing if that is not built. ns-3 takes
# every library that CMakeLists.txt names for a dependency, and makes its own targets after ours.
function(pim_find_optional_module variable module)
  set(${variable} "" PARENT_SCOPE)
  if("${module}" IN_LIST ns3-all-enabled-modules OR EXISTS "${lib${module}}")
    set(${variable} "${lib${module}}" PARENT_SCOPE)
  endif()
endfunction()
pim_find_optional_module(pim_config_store config-store)
pim_find_optional_module(pim_flow_monitor flow-monitor)

if(NS3_VER MATCHES "^3\\.([0-9]+)")
  set(pim_ns3_minor ${CMAKE_MATCH_1})
else()
  set(pim_ns3_minor 99) # 3-dev
endif()
if(pim_ns3_minor LESS 37)
  message(FATAL_ERROR "pim needs ns-3.37 or later, and this is ns-${NS3_VER}. Clone pim into "
                      "contrib/ of a newer ns-3, or name an installed one in CMAKE_PREFIX_PATH.")
endif()

file(STRINGS VERSION pim_version)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS VERSION)
add_compile_definitions(
  PIM_VERSION="${pim_version}" PIM_NS3_VERSION="${NS3_VER}" PIM_NS3_MINOR=${pim_ns3_minor}
)
