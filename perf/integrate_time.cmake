# This stands apart so that release_build.py can add it to the build of a release, too.
add_executable(moda_integrate_time ${CMAKE_CURRENT_LIST_DIR}/integrate_time.cpp)
target_link_libraries(moda_integrate_time PRIVATE moda::moda)
set_target_properties(moda_integrate_time
                      PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
