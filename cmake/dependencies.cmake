# Directory-wide settings, because up to ns-3.42 the sources compile in a target of their own.
find_package(Eigen3 REQUIRED NO_MODULE)
find_path(PIM_BOOST_INCLUDE_DIR boost/math/distributions/students_t.hpp REQUIRED)
find_path(PIM_JSON_INCLUDE_DIR nlohmann/json.hpp REQUIRED)
include_directories(SYSTEM ${EIGEN3_INCLUDE_DIR} ${PIM_BOOST_INCLUDE_DIR} ${PIM_JSON_INCLUDE_DIR})

set(pim_external_libraries)
foreach(optional matio zip)
  string(TOUPPER ${optional} upper)
  find_library(PIM_${upper}_LIBRARY ${optional})
  find_path(PIM_${upper}_INCLUDE_DIR ${optional}.h)
  if(PIM_${upper}_LIBRARY AND PIM_${upper}_INCLUDE_DIR)
    add_compile_definitions(PIM_HAVE_${upper})
    include_directories(SYSTEM ${PIM_${upper}_INCLUDE_DIR})
    list(APPEND pim_external_libraries ${PIM_${upper}_LIBRARY})
  endif()
endforeach()

file(STRINGS VERSION pim_version)
if(NS3_VER MATCHES "^3\\.([0-9]+)")
  set(pim_ns3_minor ${CMAKE_MATCH_1})
else()
  set(pim_ns3_minor 99) # 3-dev
endif()
add_compile_definitions(
  PIM_VERSION="${pim_version}" PIM_NS3_VERSION="${NS3_VER}" PIM_NS3_MINOR=${pim_ns3_minor}
)
