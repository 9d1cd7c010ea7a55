moda_add_library(moda moda
  solver.cpp
  build/bisection.cpp
  build/density.cpp
  build/frame.cpp
  build/leaf_graph.cpp
  build/leaf_means.cpp
  build/surface.cpp
  shortest/method.cpp
  shortest/particle_chains.cpp
  shortest/particle_exits.cpp
  shortest/particle_graph.cpp
  stages/chain_integration.cpp
  stages/driver.cpp
  stages/particle_steps.cpp
  stages/repair.cpp
  stages/shell_search.cpp)
target_link_libraries(moda PUBLIC moda::grid PRIVATE Kokkos::kokkoskernels)
