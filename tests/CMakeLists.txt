find_package(GTest REQUIRED)

add_executable(moda_tests main.cpp
  core/thomson_test.cpp core/tools_test.cpp
  grid/fields_test.cpp grid/properties_test.cpp grid/solver_test.cpp grid/successors_test.cpp
  miniapp/verification_test.cpp
  rays/rays_test.cpp
  support/reference.cpp support/scene.cpp)
target_include_directories(moda_tests PRIVATE .)
target_link_libraries(moda_tests PRIVATE moda_miniapp GTest::gmock)
moda_set_flags(moda_tests)
target_compile_options(moda_tests PRIVATE -O1) # builds in half the time; the solver is in the library

add_test(NAME unit COMMAND moda_tests)
set_tests_properties(unit PROPERTIES ENVIRONMENT "OMP_PROC_BIND=false;OMP_NUM_THREADS=2")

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
  set_tests_properties(${name} PROPERTIES ENVIRONMENT MODA=$<TARGET_FILE:moda_program>)
endforeach()
set_tests_properties(cli.real_data PROPERTIES SKIP_REGULAR_EXPRESSION "MODA_TEST_DATA is not set")
