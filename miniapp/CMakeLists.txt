find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
include(system/build_info.cmake)

# These parse and print. Optimising them and their libraries' headers would double the time of the
# build, and gain nothing.
add_library(moda_text OBJECT
  cases/common/blocks.cpp
  cases/common/description.cpp
  cases/common/profile_box.cpp
  cases/common/units.cpp
  cases/error_bound.cpp
  cases/idle_options.cpp
  cases/load.cpp
  cases/timing.cpp
  commands/compare.cpp
  commands/list.cpp
  commands/run.cpp
  commands/sweep.cpp
  options/command_line.cpp
  options/deck.cpp
  options/destinations.cpp
  options/request.cpp
  options/run_options.cpp
  options/tuning_values.cpp
  options/values.cpp
  report/json.cpp
  report/mesh_tables.cpp
  report/mesh_xdmf.cpp
  report/performance_model.cpp
  report/publish.cpp
  report/report.cpp
  report/result_file.cpp
  report/stage_tables.cpp
  report/text.cpp
  report/xdmf.cpp
  report/xdmf_items.cpp
  sweep/analysis.cpp
  sweep/input_stamps.cpp
  sweep/plan.cpp
  sweep/study.cpp
  sweep/tables.cpp
  system/child_process.cpp
  system/machine.cpp
  system/mpi/placement.cpp
  system/processors.cpp
  system/sharing.cpp
  system/terminal.cpp)
target_include_directories(moda_text PRIVATE .)
target_link_libraries(moda_text PRIVATE moda::io CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_options(moda_text PRIVATE -O0)
moda_set_flags(moda_text)

# These hold the kernels and the loops over a file's values. The program's tests link them too.
add_library(moda_miniapp STATIC $<TARGET_OBJECTS:moda_text>
  cases/accuracy.cpp
  cases/ceilings.cpp
  cases/common/error_tally.cpp
  cases/common/mesh_layout.cpp
  cases/common/profile_table.cpp
  cases/compared_field.cpp
  cases/difference.cpp
  cases/grid/accuracy.cpp
  cases/grid/from_file.cpp
  cases/grid/from_model.cpp
  cases/grid/grid_case.cpp
  cases/grid/layout.cpp
  cases/grid/summary.cpp
  cases/measurement.cpp
  cases/mesh/from_file.cpp
  cases/mesh/from_model.cpp
  cases/mesh/leaf_boxes.cpp
  cases/mesh/mesh_case.cpp
  cases/mesh/metric_names.cpp
  cases/mesh/summary.cpp
  cases/particles/from_file.cpp
  cases/particles/from_model.cpp
  cases/particles/particle_case.cpp
  cases/particles/periodic_axes.cpp
  cases/particles/periodic_box.cpp
  cases/sizing.cpp
  report/mesh_nodes.cpp
  system/device.cpp
  system/runtime.cpp
  system/tuning.cpp)
target_include_directories(moda_miniapp PUBLIC . PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(moda_miniapp PUBLIC moda::io PRIVATE Kokkos::kokkoskernels)
moda_set_flags(moda_miniapp)

# This choice is all that the program knows of whether it has MPI.
if(MODA_ENABLE_MPI)
  target_sources(moda_miniapp PRIVATE system/mpi/with_mpi.cpp)
  target_link_libraries(moda_miniapp PRIVATE moda::mpi)
else()
  target_sources(moda_miniapp PRIVATE system/mpi/without_mpi.cpp)
endif()

add_executable(moda_program main.cpp)
target_link_libraries(moda_program PRIVATE moda_miniapp)
set_target_properties(moda_program PROPERTIES OUTPUT_NAME moda)
moda_set_flags(moda_program)

add_executable(moda_sort_time ../perf/sort_time.cpp)
target_compile_features(moda_sort_time PRIVATE cxx_std_17)
add_dependencies(moda_program moda_sort_time) # perf/ratios.py looks for it beside the program
include(../perf/integrate_time.cmake)
moda_set_flags(moda_integrate_time)
