# What `cmake --install`, CPack and pip put in place. All of it can be moved as a whole.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The static library is internal. In a folder of its own, this one never stands in for it.
file(GLOB api_sources CONFIGURE_DEPENDS api/*.c)
add_library(shared_library SHARED ${api_sources})
add_library(densemark::densemark ALIAS shared_library)
target_link_libraries(shared_library PRIVATE libdensemark)
target_link_options(shared_library PRIVATE LINKER:--exclude-libs,ALL)
target_include_directories(shared_library INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
set_target_properties(shared_library PROPERTIES OUTPUT_NAME densemark EXPORT_NAME densemark
  LIBRARY_OUTPUT_DIRECTORY shared)

# A wheel holds this tree inside its package, and cannot hold links.
if(SKBUILD)
  set(CMAKE_INSTALL_LIBDIR lib)
  set(program_folder "${SKBUILD_SCRIPTS_DIR}")
  set(python_folder .)
  set(library_name libdensemark.so)
else()
  set_target_properties(shared_library PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
  set(program_folder "${CMAKE_INSTALL_BINDIR}")
  set(python_folder lib/python3/dist-packages/densemark)
  set(library_name libdensemark.so.0)
  install(DIRECTORY python/densemark/ DESTINATION ${python_folder}
    FILES_MATCHING PATTERN *.py PATTERN py.typed PATTERN __pycache__ EXCLUDE)
endif()
set(library_folder "${CMAKE_INSTALL_LIBDIR}")
if(IS_ABSOLUTE "${library_folder}")
  file(RELATIVE_PATH library_folder "${CMAKE_INSTALL_PREFIX}" "${library_folder}")
endif()

install(TARGETS densemark DESTINATION "${program_folder}")
install(TARGETS shared_library EXPORT densemark LIBRARY DESTINATION "${library_folder}"
  INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY include/densemark TYPE INCLUDE)

install(EXPORT densemark FILE densemarkConfig.cmake NAMESPACE densemark::
  DESTINATION "${library_folder}/cmake/densemark")
write_basic_package_version_file(densemarkConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/densemarkConfigVersion.cmake" DESTINATION "${library_folder}/cmake/densemark")

file(RELATIVE_PATH prefix_from_pkgconfig "/${library_folder}/pkgconfig" /)
configure_file(packaging/densemark.pc.in densemark.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/densemark.pc" DESTINATION "${library_folder}/pkgconfig")

get_filename_component(python_path "/${python_folder}" ABSOLUTE)
file(RELATIVE_PATH library_from_python "${python_path}" "/${library_folder}/${library_name}")
file(WRITE "${PROJECT_BINARY_DIR}/library.txt" "${library_from_python}\n")
install(FILES "${PROJECT_BINARY_DIR}/library.txt" DESTINATION ${python_folder})

# The program writes its own manual page, so a cross-build needs an emulator for it.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  add_custom_command(OUTPUT densemark.1 COMMAND densemark help --man > densemark.1 DEPENDS densemark)
  add_custom_target(manual ALL DEPENDS densemark.1)
  install(FILES "${PROJECT_BINARY_DIR}/densemark.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endif()
install(FILES packaging/densemark.bash RENAME densemark
  DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES README.md LICENSE NOTICE TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES /usr/share/doc/libjs-dygraphs/copyright RENAME dygraphs-copyright TYPE DOC OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The densemark authors")
set(CPACK_PACKAGE_DESCRIPTION "The program, its C library and its Python package.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-numpy)
include(CPack)
