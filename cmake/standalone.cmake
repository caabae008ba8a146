# What an ns-3 tree gives a module, for building against an installed ns-3.
include(GNUInstallDirs)
include(cmake/installed-ns3.cmake)
find_package(Threads REQUIRED)
enable_testing()

set(CMAKE_CXX_STANDARD ${pim_ns3_cxx_standard})
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/bin")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# Installed programs find the library from where they are, and ns-3 where it was.
file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set(CMAKE_INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

option(PIM_WERROR "Treat warnings as errors" OFF)
add_compile_options(-Wall $<$<BOOL:${PIM_WERROR}>:-Werror>)

find_program(PIM_CCACHE ccache)
if(PIM_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # With paths relative to the checkout, a clone in another folder finds the same results.
  set(CMAKE_CXX_COMPILER_LAUNCHER env "CCACHE_BASEDIR=${CMAKE_SOURCE_DIR}" CCACHE_NOHASHDIR=1
                                  "${PIM_CCACHE}")
endif()

set(libpim pim)

# Flattens the headers into include/ns3, and writes pim-module.h for the public ones.
function(pim_link_headers public private)
  set(folder "${CMAKE_BINARY_DIR}/include/ns3")
  file(MAKE_DIRECTORY "${folder}")
  file(GLOB stale RELATIVE "${folder}" "${folder}/*")
  foreach(header ${public} ${private})
    get_filename_component(name ${header} NAME)
    file(CREATE_LINK "${CMAKE_SOURCE_DIR}/${header}" "${folder}/${name}" SYMBOLIC)
    list(REMOVE_ITEM stale ${name})
  endforeach()
  list(REMOVE_ITEM stale pim-module.h)
  foreach(name ${stale})
    file(REMOVE "${folder}/${name}")
  endforeach()
  list(TRANSFORM public REPLACE ".*/(.*)" "#include \"ns3/\\1\"\n")
  string(JOIN "" includes ${public})
  file(GENERATE OUTPUT "${folder}/pim-module.h" CONTENT "${includes}")
endfunction()

function(build_lib)
  cmake_parse_arguments(ARG IGNORE_PCH LIBNAME
    "SOURCE_FILES;HEADER_FILES;PRIVATE_HEADER_FILES;LIBRARIES_TO_LINK;TEST_SOURCES" ${ARGN})
  pim_link_headers("${ARG_HEADER_FILES}" "${ARG_PRIVATE_HEADER_FILES}")

  set(modules ${ARG_LIBRARIES_TO_LINK})
  list(REMOVE_ITEM modules "" ${pim_external_libraries})
  foreach(module ${modules})
    if(NOT EXISTS "${module}")
      message(FATAL_ERROR "pim needs ${module}. Enable that module in ns-3 and install it again.")
    endif()
  endforeach()

  add_library(pim SHARED ${ARG_SOURCE_FILES})
  set_target_properties(pim PROPERTIES VERSION ${PROJECT_VERSION}
                                       SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  # So that NS_LOG works for pim's components, even where the installed ns-3 was built without it.
  target_compile_definitions(pim PRIVATE NS3_LOG_ENABLE)
  target_compile_features(pim PUBLIC cxx_std_${pim_ns3_cxx_standard})
  target_include_directories(pim PUBLIC "$<BUILD_INTERFACE:${CMAKE_BINARY_DIR}/include>"
                                        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_include_directories(pim SYSTEM PUBLIC "${PIM_NS3_INCLUDE_DIR}")
  # A library that is used only by the names of its TypeIds must still be loaded.
  target_link_options(pim PUBLIC $<$<PLATFORM_ID:Linux>:LINKER:--no-as-needed>)
  target_link_libraries(pim PUBLIC ${modules} PRIVATE ${pim_external_libraries} Threads::Threads)

  if(PIM_UNITY_BUILD)
    # Never built by default. It gives clang-tidy and editors a command for each source file.
    add_library(pim-files OBJECT EXCLUDE_FROM_ALL ${pim_sources})
    target_compile_definitions(pim-files PRIVATE NS3_LOG_ENABLE)
    target_link_libraries(pim-files PRIVATE pim)
  endif()

  add_library(pim-test-main OBJECT test/pim-test-main.cc)
  target_link_libraries(pim-test-main PRIVATE pim)
  add_custom_target(suites)
  foreach(source ${ARG_TEST_SOURCES})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_compile_definitions(${name} PRIVATE NS_TEST_SOURCEDIR="${CMAKE_SOURCE_DIR}/test"
                                               NS3_LOG_ENABLE)
    target_link_libraries(${name} pim pim-test-main Threads::Threads ${pim_external_libraries})
    add_dependencies(suites ${name})
    add_test(NAME ${name} COMMAND ${name} --verbose)
  endforeach()
  add_custom_target(programs)
  add_subdirectory(examples)
  include(cmake/package.cmake)
endfunction()

function(build_lib_example)
  cmake_parse_arguments(ARG IGNORE_PCH NAME "SOURCE_FILES;LIBRARIES_TO_LINK" ${ARGN})
  list(REMOVE_ITEM ARG_LIBRARIES_TO_LINK pim)
  foreach(module ${ARG_LIBRARIES_TO_LINK})
    if(NOT EXISTS "${module}")
      message(NOTICE "pim: no ${ARG_NAME}, which needs ${module}.")
      return()
    endif()
  endforeach()
  add_executable(${ARG_NAME} ${ARG_SOURCE_FILES})
  target_link_libraries(${ARG_NAME} pim ${ARG_LIBRARIES_TO_LINK} Threads::Threads)
  add_dependencies(programs ${ARG_NAME})
  install(TARGETS ${ARG_NAME} RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
endfunction()
