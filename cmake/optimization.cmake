# ns-3's default profile optimises for size, which the numerical code cannot afford.
string(TOLOWER "${CMAKE_BUILD_TYPE}" pim_build_type)
if(NOT pim_build_type STREQUAL "debug")
  set_source_files_properties(${pim_sources} PROPERTIES COMPILE_OPTIONS -O2)
  # The kernels choose their instruction set at run time. They only need leave to fuse a·b + c.
  set_property(
    SOURCE model/base/pim-kernels.cc APPEND PROPERTY COMPILE_OPTIONS -ffp-contract=fast
  )
endif()
