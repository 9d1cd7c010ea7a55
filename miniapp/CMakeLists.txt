find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
include(build_info.cmake)

# These parse and print. Optimising their libraries' headers would double the time of the build.
add_library(moda_text OBJECT
  command_line.cpp compare.cpp json.cpp sweep/analysis.cpp sweep/command.cpp sweep/tables.cpp)
target_include_directories(moda_text PRIVATE .)
target_link_libraries(moda_text PRIVATE moda::io CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_options(moda_text PRIVATE -O0)
moda_set_flags(moda_text)

# The tests use the problems and the verification too.
add_library(moda_miniapp STATIC $<TARGET_OBJECTS:moda_text>
  deck.cpp destinations.cpp difference.cpp errors.cpp list.cpp machine.cpp performance_model.cpp
  report.cpp result_file.cpp run.cpp runtime.cpp settings.cpp shares.cpp terminal.cpp timing.cpp
  values.cpp
  grid/description.cpp grid/input.cpp grid/output.cpp grid/run.cpp grid/solvers.cpp grid/summary.cpp
  grid/verification.cpp
  particles/input.cpp particles/output.cpp particles/run.cpp particles/solving.cpp
  particles/verification.cpp
  problems/on_grid.cpp problems/on_particles.cpp problems/profile.cpp
  sweep/child_process.cpp sweep/plan.cpp)
target_include_directories(moda_miniapp PUBLIC . PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(moda_miniapp PUBLIC moda::io PRIVATE Kokkos::kokkoskernels)
moda_set_flags(moda_miniapp)
if(MODA_ENABLE_MPI)
  target_sources(moda_miniapp PRIVATE world_mpi.cpp grid/on_ranks.cpp)
  target_link_libraries(moda_miniapp PUBLIC moda::mpi)
  target_compile_definitions(moda_miniapp PUBLIC MODA_WITH_MPI)
  target_compile_definitions(moda_text PRIVATE MODA_WITH_MPI)
else()
  target_sources(moda_miniapp PRIVATE world_alone.cpp)
endif()

add_executable(moda_program main.cpp)
target_link_libraries(moda_program PRIVATE moda_miniapp)
set_target_properties(moda_program PROPERTIES OUTPUT_NAME moda)
moda_set_flags(moda_program)

add_executable(moda_sort_time ../perf/sort_time.cpp)
target_compile_features(moda_sort_time PRIVATE cxx_std_17)
add_dependencies(moda_program moda_sort_time) # perf/ratios.py looks for it beside the program
