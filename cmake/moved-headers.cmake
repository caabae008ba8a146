# An ns-3 tree writes a stub for each header once, and keeps it after the header has moved. Without
# this, a tree that was built with an earlier release of pim would not compile the present one.
file(GLOB pim_stubs "${CMAKE_HEADER_OUTPUT_DIRECTORY}/pim-*.h")
foreach(stub ${pim_stubs})
  file(STRINGS "${stub}" line LIMIT_COUNT 1 ENCODING UTF-8)
  if(line MATCHES "^#include \"(/.*)\"$")
    if(NOT EXISTS "${CMAKE_MATCH_1}")
      file(REMOVE "${stub}")
    endif()
  endif()
endforeach()
