include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/moda)
set(public_headers
  moda.hpp core/error.hpp core/index.hpp core/options.hpp core/statistics.hpp core/views.hpp
  grid/geometry.hpp grid/solver.hpp rays/solver.hpp tree/particles.hpp tree/solver.hpp)

install(TARGETS moda EXPORT moda-targets)
install(EXPORT moda-targets NAMESPACE moda:: DESTINATION ${package_dir})
if(MODA_ENABLE_IO)
  list(APPEND public_headers io/input_file.hpp io/output_file.hpp)
  install(TARGETS moda_io EXPORT moda-io-targets)
  install(EXPORT moda-io-targets NAMESPACE moda:: DESTINATION ${package_dir})
endif()

if(MODA_ENABLE_MPI)
  list(APPEND public_headers mpi/block.hpp mpi/gather.hpp mpi/halo_solver.hpp)
  install(TARGETS moda_mpi EXPORT moda-mpi-targets)
  install(EXPORT moda-mpi-targets NAMESPACE moda:: DESTINATION ${package_dir})
endif()

foreach(header IN LISTS public_headers)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES src/moda/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/moda/${folder})
endforeach()
install(FILES ${PROJECT_BINARY_DIR}/src/moda/version.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/moda)

if(MODA_BUILD_PROGRAM)
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(moda_program PROPERTIES INSTALL_RPATH "$ORIGIN/${to_libraries}"
                                                INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS moda_program)
  install(DIRECTORY perf/decks DESTINATION ${CMAKE_INSTALL_DATADIR}/moda)
endif()

configure_package_config_file(cmake/moda-config.cmake.in moda-config.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(moda-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/moda-config.cmake ${PROJECT_BINARY_DIR}/moda-config-version.cmake
        DESTINATION ${package_dir})
