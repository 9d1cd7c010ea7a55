# Configures only if the machine has a usable Kokkos and Kokkos Kernels. The quick start asks this.
cmake_minimum_required(VERSION 3.25)
project(find_kokkos LANGUAGES CXX)
find_package(Kokkos REQUIRED)
find_package(KokkosKernels REQUIRED)
add_library(uses_both INTERFACE)
target_link_libraries(uses_both INTERFACE Kokkos::kokkos Kokkos::kokkoskernels)
