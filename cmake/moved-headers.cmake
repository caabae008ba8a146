# An ns-3 tree writes a forwarding header for each header once, and keeps it after the header has
# moved. Without this, a tree that was built with an earlier release of pim would not compile.
file(GLOB pim_forwarding_headers "${CMAKE_HEADER_OUTPUT_DIRECTORY}/pim-*.h")
foreach(header ${pim_forwarding_headers})
  file(STRINGS "${header}" line LIMIT_COUNT 1 ENCODING UTF-8)
  if(line MATCHES "^#include \"(/.*)\"$")
    if(NOT EXISTS "${CMAKE_MATCH_1}")
      file(REMOVE "${header}")
    endif()
  endif()
endforeach()
