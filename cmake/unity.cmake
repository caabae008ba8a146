# Compiles each folder of the library as one translation unit. Most of a file's time goes to ns-3's
# headers and templates, which the files of a folder then share. utils/check-local-names keeps their
# file-local names apart.
#
# CMake's own UNITY_BUILD includes the files by absolute paths, which __FILE__ then carries into the
# objects, so ccache would not serve a second checkout.

# A launcher of the user's own, such as distcc, does better with many small units.
if("$CACHE{CMAKE_CXX_COMPILER_LAUNCHER}" STREQUAL "")
  set(pim_unity_default ON)
else()
  set(pim_unity_default OFF)
endif()
option(PIM_UNITY_BUILD "Compile each folder of pim as one unit: a faster build, slower rebuilds"
       ${pim_unity_default})

# Sets the variable `units` to what must be compiled for the sources that follow it.
function(pim_make_units units)
  set(result)
  foreach(source ${ARGN})
    get_source_file_property(own_options ${source} COMPILE_OPTIONS)
    if(own_options OR NOT PIM_UNITY_BUILD)
      list(APPEND result ${source})
      continue()
    endif()
    get_filename_component(folder ${source} DIRECTORY)
    get_filename_component(folder ${folder} NAME)
    list(APPEND folders ${folder})
    # NS_LOG_COMPONENT_DEFINE calls every file's component g_log.
    string(MAKE_C_IDENTIFIER ${source} id)
    string(APPEND text_${folder} "#define g_log g_log_${id}\n#include \"${source}\"\n#undef g_log\n")
  endforeach()

  list(REMOVE_DUPLICATES folders)
  foreach(folder ${folders})
    set(unit "${CMAKE_CURRENT_BINARY_DIR}/unity/pim-${folder}.cc")
    file(WRITE "${unit}.new" "${text_${folder}}")
    configure_file("${unit}.new" "${unit}" COPYONLY) # Leaves an unchanged unit untouched.
    set_property(SOURCE "${unit}" PROPERTY INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR}")
    # GCC takes an included source for a header, in which file-local types would be a mistake.
    set_property(SOURCE "${unit}"
                 PROPERTY COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    list(APPEND result "${unit}")
  endforeach()
  set(${units} "${result}" PARENT_SCOPE)
endfunction()
