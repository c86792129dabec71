include(CMakePackageConfigHelpers)

# A site's own MPI, Boost and HDF5 are found again without modules or LD_LIBRARY_PATH.
set_target_properties(shardscan shardscan_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS shardscan_cli)
install(TARGETS shardscan EXPORT shardscan-targets)
install(DIRECTORY include/ TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/shardscan)
write_basic_package_version_file(shardscan-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT shardscan-targets NAMESPACE shardscan:: DESTINATION ${package_folder})
install(FILES cmake/shardscan-config.cmake ${PROJECT_BINARY_DIR}/shardscan-config-version.cmake
        DESTINATION ${package_folder})

install(FILES docs/shardscan.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN "*.1" EXCLUDE)
install(DIRECTORY jobs cluster-configs DESTINATION ${CMAKE_INSTALL_DATADIR}/shardscan
        USE_SOURCE_PERMISSIONS PATTERN demo.sh EXCLUDE PATTERN setup.sh EXCLUDE
        PATTERN build-with-conda.sh EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The shardscan maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS libopenmpi-dev)
include(CPack)
