find_package(GTest REQUIRED)

function(moda_add_tests name)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE .)
  target_link_libraries(${name} PRIVATE GTest::gmock)
  moda_set_flags(${name})
  target_compile_options(${name} PRIVATE -O1) # builds in half the time; the solver is in the library
endfunction()

function(moda_run_tests name target)
  add_test(NAME ${name} COMMAND ${target})
  # The tests launch many tiny kernels. On a busy machine, a thread that spins while it waits takes
  # the core from the thread that it waits for.
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
                       "OMP_PROC_BIND=false;OMP_NUM_THREADS=2;OMP_WAIT_POLICY=passive")
endfunction()

# These need Kokkos and GoogleTest alone, so a port to a new machine can start with them.
moda_add_tests(moda_tests
  main.cpp
  core/elementary_test.cpp
  core/method_table_test.cpp
  core/thomson_test.cpp
  front/front_test.cpp
  grid/bins_test.cpp
  grid/denormals_test.cpp
  grid/eikonal_surface_test.cpp
  grid/faces_test.cpp
  grid/fields_test.cpp
  grid/loops_test.cpp
  grid/methods_test.cpp
  grid/mirrors_test.cpp
  grid/properties_test.cpp
  grid/solver_test.cpp
  grid/successors_test.cpp
  grid/tools_test.cpp
  grid/tuning_test.cpp
  mesh/accuracy_test.cpp
  mesh/mesh_solver_test.cpp
  mesh/mesh_properties_test.cpp
  mpi/blocks_test.cpp
  physics/neutrinos_test.cpp
  rays/rays_test.cpp
  support/mesh_reference.cpp
  support/mesh_scene.cpp
  support/reference.cpp
  support/scene.cpp
  verify/grid_test.cpp
  verify/mesh_test.cpp
  verify/search_test.cpp
  verify/slopes_test.cpp
)
target_link_libraries(moda_tests PRIVATE moda::moda)
if(NOT moda_on_device)
  target_sources(moda_tests PRIVATE
    grid/inward_pencils_test.cpp
    grid/same_bits_test.cpp
    grid/shell_pruning_test.cpp
  )
endif()
if(MODA_ENABLE_TREE)
  target_sources(moda_tests PRIVATE
    tree/bins_test.cpp
    tree/denormals_test.cpp
    tree/periodic_test.cpp
    tree/search_test.cpp
    tree/shortest_test.cpp
    tree/tools_test.cpp
    tree/tree_properties_test.cpp
    tree/tree_solver_test.cpp
    verify/particles_test.cpp
  )
  target_link_libraries(moda_tests PRIVATE Kokkos::kokkoskernels)
endif()
moda_run_tests(unit moda_tests)

if(MODA_ENABLE_IO)
  # They write their files with HDF5 itself.
  set(HDF5_PREFER_PARALLEL ${MODA_HDF5_IS_PARALLEL})
  enable_language(C) # FindHDF5 needs it.
  find_package(HDF5 REQUIRED COMPONENTS C)
  moda_add_tests(moda_io_tests
    io/athena_mesh_test.cpp
    io/carpet_mesh_test.cpp
    io/flash_mesh_test.cpp
    io/mesh_test.cpp
    io/pluto_mesh_test.cpp
    io/shared_file_test.cpp
    io/snapshot_test.cpp
  )
  target_link_libraries(moda_io_tests PRIVATE moda::io HDF5::HDF5 GTest::gmock_main)
  if(HDF5_IS_PARALLEL) # Its header includes MPI's.
    find_package(MPI REQUIRED COMPONENTS CXX)
    target_link_libraries(moda_io_tests PRIVATE MPI::MPI_CXX)
  endif()
  moda_run_tests(unit.io moda_io_tests)
endif()

if(MODA_BUILD_PROGRAM)
  moda_add_tests(moda_miniapp_tests
    main.cpp
    miniapp/cases_test.cpp
    miniapp/control_group_test.cpp
    miniapp/memory_test.cpp
    miniapp/report_test.cpp
    miniapp/sharing_test.cpp
  )
  target_link_libraries(moda_miniapp_tests PRIVATE moda_miniapp)
  moda_run_tests(unit.miniapp moda_miniapp_tests)
endif()

# These programs are built against an installed package. This target is not built, and only gives
# clang-tidy their flags.
if(MODA_ENABLE_MPI AND MODA_ENABLE_IO AND MODA_ENABLE_TREE)
  add_library(moda_host_programs OBJECT EXCLUDE_FROM_ALL
    ../examples/moving_source.cpp
    ../examples/time_steps.cpp
    release/public_api.cpp
  )
  target_link_libraries(moda_host_programs PRIVATE moda::moda moda::mpi moda::io)
  set_target_properties(moda_host_programs PROPERTIES UNITY_BUILD OFF)
endif()

if(MODA_ENABLE_MPI)
  # Open MPI needs leave to run as root, as in a container, and on more ranks than cores.
  set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
      OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
      MODA_MPIEXEC=${MPIEXEC_EXECUTABLE})
  # Open MPI 4's launcher deletes a rank's session folder in the thread that also acknowledges the
  # MPI_Finalize of the other ranks. Those wait only two seconds for that, and then exit as if they
  # had never called it. A busy disk can take as long, so the folders are kept in memory.
  if(IS_DIRECTORY /dev/shm)
    list(APPEND mpi_environment OMPI_MCA_orte_tmpdir_base=/dev/shm)
  endif()
  moda_add_tests(moda_rank_tests mpi/ranks_test.cpp support/scene.cpp)
  target_link_libraries(moda_rank_tests PRIVATE moda::mpi)
  add_test(NAME unit.ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 5
                                   $<TARGET_FILE:moda_rank_tests> --gtest_brief=1)
  set(tests_on_ranks unit.ranks)
  if(MODA_ENABLE_IO AND HDF5_IS_PARALLEL)
    moda_add_tests(moda_collective_tests io/collective_test.cpp)
    target_link_libraries(moda_collective_tests PRIVATE moda::io MPI::MPI_CXX)
    add_test(NAME unit.collective COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
                                          $<TARGET_FILE:moda_collective_tests> --gtest_brief=1)
    list(APPEND tests_on_ranks unit.collective)
  endif()
  # MPI libraries keep memory until the process ends.
  set_tests_properties(${tests_on_ranks} PROPERTIES TIMEOUT 600 ENVIRONMENT
                       "OMP_PROC_BIND=false;ASAN_OPTIONS=detect_leaks=0;OMP_NUM_THREADS=1;${mpi_environment}")
endif()

if(NOT MODA_BUILD_PROGRAM)
  return()
endif()

# The command-line tests make and read their files with h5py, under the first Python that has it.
function(moda_has_test_modules result python)
  execute_process(COMMAND ${python} -c "import h5py, matplotlib, pytest" RESULT_VARIABLE failed ERROR_QUIET)
  if(failed)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(MODA_TEST_PYTHON python3 VALIDATOR moda_has_test_modules)
if(NOT MODA_TEST_PYTHON)
  message(WARNING "No python3 has h5py, matplotlib and pytest, so the command-line tests are left out")
  return()
endif()

set(pytest ${MODA_TEST_PYTHON} -B -m pytest -q -rs -p no:cacheprovider)
add_test(NAME scripts COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/scripts)

add_library(moda_saboteur MODULE support/saboteur.cpp)
target_compile_features(moda_saboteur PRIVATE cxx_std_17)

file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(file IN LISTS cli_tests)
  cmake_path(GET file STEM name)
  string(REPLACE test_ cli. name ${name})
  add_test(NAME ${name} COMMAND ${pytest} ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
                       "MODA=$<TARGET_FILE:moda_program>;MODA_SABOTEUR=$<TARGET_FILE:moda_saboteur>;OMP_WAIT_POLICY=passive;${mpi_environment}")
endforeach()
set_tests_properties(cli.real_data PROPERTIES SKIP_REGULAR_EXPRESSION "MODA_TEST_DATA is not set")
set_tests_properties(cli.xdmf PROPERTIES SKIP_REGULAR_EXPRESSION "MODA_VTK_PYTHON is not set")
