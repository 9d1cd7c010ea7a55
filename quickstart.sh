#!/usr/bin/env bash
# Installs what is missing, builds moda for this machine, and runs it.
#
#   ./quickstart.sh [moda arguments]   with none, test 1 at 200^3
#   ./quickstart.sh test               the tests
#
# Set-up writes to standard error, so that standard output is moda's alone.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=scripts/debian.sh
source "$root/scripts/debian.sh"

build=$root/build/release
log=$root/build/quickstart.log
packages=(g++ cmake ninja-build xz-utils libopenmpi-dev libhdf5-openmpi-dev libcli11-dev
  nlohmann-json3-dev)
options=()
target=moda_program
if [[ ${1:-} == test ]]; then
  packages+=(git libgtest-dev libgmock-dev python3-h5py python3-matplotlib python3-pytest)
  options+=(-DMODA_BUILD_TESTS=ON)
  target=all
fi

configure() { cmake -S "$root" --preset release "${options[@]}"; }

# Whether CMake finds a Kokkos and a Kokkos Kernels that it can use.
has_kokkos() {
  local probe=$root/build/find-kokkos
  rm -rf "$probe"
  cmake -S "$root/cmake/find-kokkos" -B "$probe" >>"$log" 2>&1
}

name_packages() {
  die "$1
Provide a C++17 compiler, CMake 3.25, Kokkos and Kokkos Kernels (3.4 or later), HDF5, CLI11 and
nlohmann-json, MPI if you want it, and for the tests GoogleTest and Python with h5py, matplotlib and pytest. Name their
prefixes in CMAKE_PREFIX_PATH. The log is $log"
}

mkdir -p "$root/build"
: >"$log"
if is_debian; then
  install_packages "${packages[@]}"
fi
command -v cmake >/dev/null || name_packages "there is no cmake here."

if [[ ! -e $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
  options+=(-G Ninja)
fi
if ! grep -qs '^KokkosKernels_DIR:PATH=/' "$build/CMakeCache.txt" || ! configure >>"$log" 2>&1; then
  [[ $target == all ]] || options+=(-DMODA_BUILD_TESTS=OFF)
  if ! has_kokkos; then
    is_debian || name_packages "CMake finds no Kokkos with Kokkos Kernels."
    prefix=$("$root/scripts/build-kokkos.sh" openmp)
    options+=(-DKokkos_ROOT="$prefix" -DKokkosKernels_ROOT="$prefix" -UKokkos_DIR -UKokkosKernels_DIR)
  fi
  if ! configure >>"$log" 2>&1; then
    tail -n 25 "$log" >&2
    name_packages "CMake cannot configure the build."
  fi
fi

say "Building in $build"
if [[ -t 2 ]]; then
  cmake --build "$build" --target "$target" --parallel "$(build_jobs)" >&2
else
  logged "$log" cmake --build "$build" --target "$target" --parallel "$(build_jobs)"
fi

if [[ ${1:-} == test ]]; then
  exec ctest --test-dir "$build" --output-on-failure "${@:2}"
fi
# Bound threads keep their caches. Jobs that share a machine can turn this off.
export OMP_PROC_BIND=${OMP_PROC_BIND:-spread}
exec "$build/bin/moda" "$@"
