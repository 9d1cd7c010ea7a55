configure_file(moda/version.hpp.in moda/version.hpp)

function(moda_add_library name exported_name)
  add_library(${name} ${ARGN})
  add_library(moda::${exported_name} ALIAS ${name})
  set_target_properties(${name} PROPERTIES EXPORT_NAME ${exported_name}
                                           POSITION_INDEPENDENT_CODE ON)
  moda_set_flags(${name})
endfunction()

moda_add_library(moda moda
  moda/core/options.cpp
  moda/core/detail/thomson.cpp
  moda/grid/solver.cpp
  moda/grid/detail/box.cpp
  moda/grid/detail/eikonal.cpp
  moda/grid/detail/integration.cpp
  moda/grid/detail/repair.cpp
  moda/grid/detail/search.cpp
  moda/grid/detail/shell_bounds.cpp
  moda/grid/detail/shells.cpp
  moda/grid/detail/stages.cpp
  moda/paths/detail/bins.cpp
  moda/rays/solver.cpp
  moda/rays/detail/global_rays.cpp
  moda/rays/detail/local_rays.cpp
  moda/tree/solver.cpp
  moda/tree/detail/bisection.cpp
  moda/tree/detail/density.cpp
  moda/tree/detail/leaf_front.cpp
  moda/tree/detail/leaf_graph.cpp
  moda/tree/detail/leaf_means.cpp
  moda/tree/detail/leaf_search.cpp
  moda/tree/detail/particle_steps.cpp
  moda/tree/detail/stages.cpp
  moda/tree/detail/surface.cpp)
target_include_directories(moda PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
  $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(moda PUBLIC Kokkos::kokkos PRIVATE Kokkos::kokkoskernels)

if(MODA_REPORT_KERNELS AND "CUDA" IN_LIST Kokkos_DEVICES)
  target_compile_options(moda PRIVATE --resource-usage)
elseif(MODA_REPORT_KERNELS AND "HIP" IN_LIST Kokkos_DEVICES)
  target_compile_options(moda PRIVATE -Rpass-analysis=kernel-resource-usage)
endif()

if(MODA_ENABLE_MPI)
  moda_add_library(moda_mpi mpi
    moda/mpi/gather.cpp
    moda/mpi/halo_solver.cpp
    moda/mpi/detail/communicator.cpp
    moda/mpi/detail/halos.cpp)
  target_link_libraries(moda_mpi PUBLIC moda::moda MPI::MPI_CXX)
endif()

if(MODA_ENABLE_IO)
  enable_language(C) # FindHDF5 needs it
  set(HDF5_PREFER_PARALLEL ${MODA_ENABLE_MPI})
  find_package(HDF5 REQUIRED COMPONENTS C)
  moda_add_library(moda_io io
    moda/io/input_file.cpp
    moda/io/output_file.cpp
    moda/io/detail/shared_file.cpp
    moda/io/detail/snapshot.cpp
    moda/io/detail/staged_file.cpp
    moda/io/detail/table.cpp
    moda/io/detail/text.cpp
    moda/io/detail/xdmf.cpp)
  target_link_libraries(moda_io PUBLIC moda::moda PRIVATE HDF5::HDF5)
  if(HDF5_IS_PARALLEL) # its header includes MPI's
    find_package(MPI REQUIRED COMPONENTS CXX)
    target_link_libraries(moda_io PRIVATE MPI::MPI_CXX)
  endif()
  set(MODA_HDF5_IS_PARALLEL ${HDF5_IS_PARALLEL} PARENT_SCOPE)
endif()
