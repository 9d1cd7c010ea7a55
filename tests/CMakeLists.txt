find_package(GTest REQUIRED)

function(moda_add_tests name)
  add_executable(${name} ${ARGN} support/scene.cpp)
  target_include_directories(${name} PRIVATE .)
  target_link_libraries(${name} PRIVATE GTest::gmock)
  moda_set_flags(${name})
  target_compile_options(${name} PRIVATE -O1) # builds in half the time; the solver is in the library
endfunction()

moda_add_tests(moda_tests main.cpp
  core/thomson_test.cpp core/tools_test.cpp
  grid/fields_test.cpp grid/methods_test.cpp grid/properties_test.cpp grid/solver_test.cpp
  grid/successors_test.cpp
  miniapp/verification_test.cpp
  mpi/blocks_test.cpp
  paths/bins_test.cpp
  rays/rays_test.cpp
  support/reference.cpp
  tree/tree_properties_test.cpp tree/tree_solver_test.cpp)
target_link_libraries(moda_tests PRIVATE moda_miniapp Kokkos::kokkoskernels)
add_test(NAME unit COMMAND moda_tests)
set_tests_properties(unit PROPERTIES ENVIRONMENT "OMP_PROC_BIND=false;OMP_NUM_THREADS=2")

if(MODA_ENABLE_MPI)
  # Open MPI needs leave to run as root, as in a container, and on more ranks than cores. On a
  # busy machine its launcher can miss a rank's MPI_Finalize, and would then report a failure.
  set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
      OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
      OMPI_MCA_orte_allowed_exit_without_sync=1 MODA_MPIEXEC=${MPIEXEC_EXECUTABLE})
  moda_add_tests(moda_rank_tests mpi/ranks_test.cpp)
  target_link_libraries(moda_rank_tests PRIVATE moda::mpi)
  add_test(NAME unit.ranks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 5
                                   $<TARGET_FILE:moda_rank_tests> --gtest_brief=1)
  # MPI libraries keep memory until the process ends.
  set_tests_properties(unit.ranks PROPERTIES TIMEOUT 600 ENVIRONMENT
                       "OMP_PROC_BIND=false;ASAN_OPTIONS=detect_leaks=0;OMP_NUM_THREADS=1;${mpi_environment}")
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

file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(file IN LISTS cli_tests)
  cmake_path(GET file STEM name)
  string(REPLACE test_ cli. name ${name})
  add_test(NAME ${name} COMMAND ${MODA_TEST_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "MODA=$<TARGET_FILE:moda_program>;${mpi_environment}")
endforeach()
set_tests_properties(cli.real_data PROPERTIES SKIP_REGULAR_EXPRESSION "MODA_TEST_DATA is not set")
