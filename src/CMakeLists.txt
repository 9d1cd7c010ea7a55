configure_file(moda/version.hpp.in moda/version.hpp)

function(moda_add_library name exported_name)
  add_library(${name} ${ARGN})
  add_library(moda::${exported_name} ALIAS ${name})
  set_target_properties(${name} PROPERTIES EXPORT_NAME ${exported_name}
                                           POSITION_INDEPENDENT_CODE ON)
  moda_set_flags(${name})
  if(MODA_REPORT_KERNELS AND "CUDA" IN_LIST Kokkos_DEVICES)
    target_compile_options(${name} PRIVATE --resource-usage)
  elseif(MODA_REPORT_KERNELS AND "HIP" IN_LIST Kokkos_DEVICES)
    target_compile_options(${name} PRIVATE -Rpass-analysis=kernel-resource-usage)
  endif()
endfunction()

# Installs headers, which are named from the calling folder. No other header is public.
function(moda_public_headers)
  if(NOT MODA_INSTALL)
    return()
  endif()
  foreach(header IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH header)
    cmake_path(RELATIVE_PATH header BASE_DIRECTORY ${PROJECT_SOURCE_DIR}/src OUTPUT_VARIABLE name)
    cmake_path(GET name PARENT_PATH folder)
    install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${folder})
  endforeach()
endfunction()

# moda::grid holds everything that needs Kokkos alone.
moda_add_library(moda_grid grid
  moda/bins/shared_paths.cpp
  moda/core/methods.cpp
  moda/core/options.cpp
  moda/front/front.cpp
  moda/grid/mesh_solver.cpp
  moda/grid/solver.cpp
  moda/grid/detail/periodic_driver.cpp
  moda/grid/detail/solver_core.cpp
  moda/grid/stages/driver.cpp
  moda/grid/stages/mesh_driver.cpp
  moda/mesh/box.cpp
  moda/mesh/domain.cpp
  moda/mesh/pages/leaves.cpp
  moda/mesh/pages/outline.cpp
  moda/mesh/pages/page_table.cpp
  moda/mesh/pages/space.cpp
  moda/mesh/pages/transfer.cpp
  moda/mesh/shells.cpp
  moda/mesh/steps.cpp
  moda/rays/solver.cpp
  moda/rays/detail/global_rays.cpp
  moda/rays/detail/local_rays.cpp
  moda/support/thomson.cpp)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT moda_on_device)
  # The loop of a marched ray is so short that its place in a cache line moves its time by a tenth.
  set_source_files_properties(moda/rays/detail/local_rays.cpp
    PROPERTIES COMPILE_OPTIONS -falign-loops=64)
endif()
if(NOT moda_on_device)
  target_sources(moda_grid PRIVATE
    moda/grid/vector/chain_integration.cpp
    moda/grid/vector/driver.cpp
    moda/grid/vector/eikonal.cpp
    moda/grid/vector/mean_free_path.cpp
    moda/grid/vector/repair.cpp
    moda/grid/vector/shell_bounds.cpp
    moda/grid/vector/shell_search.cpp
    moda/grid/vector/wavefront.cpp)
endif()
target_include_directories(moda_grid PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
  $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(moda_grid PUBLIC Kokkos::kokkos)
moda_public_headers(
  moda/moda.hpp
  moda/core/coordinate.hpp moda/core/error.hpp moda/core/index.hpp moda/core/methods.hpp
  moda/core/options.hpp moda/core/statistics.hpp moda/core/views.hpp
  moda/grid/geometry.hpp moda/grid/mesh_geometry.hpp moda/grid/mesh_solver.hpp
  moda/grid/solver.hpp
  moda/rays/solver.hpp
  moda/tree/particles.hpp moda/tree/solver.hpp)

# The opacities and the checks need no solver. The checks name a rank's cells by mpi::Block, whose
# header needs no MPI.
target_sources(moda_grid PRIVATE
  moda/verify/grid.cpp moda/verify/mesh.cpp moda/verify/particles.cpp)
moda_public_headers(
  moda/mpi/block.hpp
  moda/physics/neutrinos.hpp
  moda/verify/faults.hpp moda/verify/grid.hpp moda/verify/mesh.hpp moda/verify/particles.hpp)

# moda::moda adds the tree, which needs Kokkos Kernels.
if(MODA_ENABLE_TREE)
  add_subdirectory(moda/tree)
else()
  add_library(moda INTERFACE)
  add_library(moda::moda ALIAS moda)
  target_link_libraries(moda INTERFACE moda::grid)
endif()

# These two bring moda::moda with them, unless a host code has asked for the grid alone.
set(moda_solvers moda::grid $<TARGET_NAME_IF_EXISTS:moda::moda>)
if(MODA_ENABLE_MPI)
  add_subdirectory(moda/mpi)
endif()
if(MODA_ENABLE_IO)
  enable_language(C) # FindHDF5 needs it.
  set(HDF5_PREFER_PARALLEL ${MODA_ENABLE_MPI})
  find_package(HDF5 REQUIRED COMPONENTS C)
  set(MODA_HDF5_IS_PARALLEL ${HDF5_IS_PARALLEL} PARENT_SCOPE)
  add_subdirectory(moda/io)
endif()
