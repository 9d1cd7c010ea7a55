cmake_minimum_required(VERSION 3.25)
project(moda VERSION 0.1.0 DESCRIPTION "Optical depths by the MODA algorithm" LANGUAGES CXX)

include(CMakeDependentOption)
include(GNUInstallDirs)

# A host code that embeds the project gets the library alone, unless it asks for more.
option(MODA_ENABLE_IO "Build moda::io, which needs HDF5" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(MODA_BUILD_PROGRAM "Build the moda program" ${PROJECT_IS_TOP_LEVEL}
                       MODA_ENABLE_IO OFF)
cmake_dependent_option(MODA_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL}
                       MODA_BUILD_PROGRAM OFF)
option(MODA_NATIVE "Build for this machine's CPU, unless Kokkos or the flags name one" ON)
option(MODA_REPORT_KERNELS "Have a GPU compiler print each kernel's registers and spills" OFF)
option(MODA_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
option(MODA_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Type of build" FORCE)
  endif()
  set(CMAKE_CXX_EXTENSIONS OFF)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()

if(NOT TARGET Kokkos::kokkos)
  find_package(Kokkos REQUIRED)
endif()
include(cmake/backend.cmake)
include(cmake/flags.cmake)

add_subdirectory(src)
if(MODA_BUILD_PROGRAM)
  add_subdirectory(miniapp)
endif()
if(MODA_INSTALL)
  include(cmake/install.cmake)
endif()
if(MODA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
