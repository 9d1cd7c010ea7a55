#!/usr/bin/env bash
# On Debian, installs a preset's compiler and Kokkos, and builds everything in build/PRESET.
#
#   scripts/build-preset.sh serial|openmp|cuda|hip|debug [CMAKE_ARGUMENT...]
#
# Run ./quickstart.sh test first, for the packages that all presets share.
set -euo pipefail
scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=scripts/debian.sh
source "$scripts/debian.sh"

preset=${1:?name a preset: serial, openmp, cuda, hip or debug}
is_debian || die "this needs Debian; docs/porting.md shows how to build elsewhere"
case $preset in
cuda)
  install_packages g++-11
  CUDA_ROOT=$("$scripts/unpack-cuda.sh")
  export CUDA_ROOT PATH=$CUDA_ROOT/bin:$PATH NVCC_WRAPPER_DEFAULT_COMPILER=g++-11 CXX=g++-11
  ;;
hip)
  install_packages hipcc libamdhip64-dev rocm-device-libs
  ;;
esac
prefix=$("$scripts/build-kokkos.sh" "${preset/debug/checked}")

cd "$scripts/.."
cmake --preset "$preset" -G Ninja -DKokkos_ROOT="$prefix" -DKokkosKernels_ROOT="$prefix" \
  -UKokkos_DIR -UKokkosKernels_DIR "${@:2}"
cmake --build --preset "$preset" --parallel "$(build_jobs)"
