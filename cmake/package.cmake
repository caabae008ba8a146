# cmake --install, find_package(pim) and the Debian package. Included by build_lib.
include(CMakePackageConfigHelpers)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pim)
install(TARGETS pim EXPORT pim LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(FILES ${pim_public_headers} "${CMAKE_BINARY_DIR}/include/ns3/pim-module.h"
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ns3)
install(EXPORT pim NAMESPACE pim:: FILE pimConfig.cmake DESTINATION ${config_folder})
# What is public keeps working, so any later release will do.
write_basic_package_version_file(pimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${CMAKE_BINARY_DIR}/pimConfigVersion.cmake" DESTINATION ${config_folder})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
