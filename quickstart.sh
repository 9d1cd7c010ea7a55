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
  nlohmann-json3-dev zlib1g-dev)
# These are the same in Spack, without the compiler, and without MPI, which is optional.
spack_packages=(cmake@3.25: hdf5~mpi zlib cli11 nlohmann-json)
options=()
target=moda_program
if [[ ${1:-} == test ]]; then
  packages+=(git libgtest-dev libgmock-dev python3-h5py python3-matplotlib python3-pytest)
  spack_packages+=(git googletest python py-h5py~mpi py-matplotlib py-pytest)
  options+=(-DMODA_BUILD_TESTS=ON)
  target=all
fi
this_command=$(printf ' %q' "$0" "$@")

configure() { cmake -S "$root" --preset release "${options[@]}"; }

# Whether CMake finds a Kokkos and a Kokkos Kernels that it can use.
has_kokkos() {
  local probe=$root/build/find-kokkos
  rm -rf "$probe"
  cmake -S "$root/cmake/find-kokkos" -B "$probe" >>"$log" 2>&1
}

dependencies="Provide a C++17 compiler, CMake 3.25, Kokkos and Kokkos Kernels (3.4 or later), HDF5,
zlib, CLI11 and nlohmann-json, MPI if you want it, and for the tests GoogleTest and Python with h5py,
matplotlib and pytest. Name their prefixes in CMAKE_PREFIX_PATH."

# suggest_spack REASON: stops, with commands that provide Kokkos and whatever else apt has not.
# One environment makes all packages agree on one Kokkos, and sets CMAKE_PREFIX_PATH and PATH.
suggest_spack() {
  local specs=(kokkos+openmp kokkos-kernels)
  is_debian || specs+=("${spack_packages[@]}")
  die "$1
$dependencies

With a compiler, and with Spack (https://spack.io) set up in your shell, paste these commands:

  spack env activate --create moda-quickstart
  spack add ${specs[*]}
  spack install
 $this_command

In a later shell, repeat the first command before the last."
}

mkdir -p "$root/build"
: >"$log"
if is_debian; then
  install_packages "${packages[@]}"
fi
command -v cmake >/dev/null || suggest_spack "there is no cmake here."

if [[ ! -e $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
  options+=(-G Ninja)
fi
if ! grep -qs '^KokkosKernels_DIR:PATH=/' "$build/CMakeCache.txt" || ! configure >>"$log" 2>&1; then
  [[ $target == all ]] || options+=(-DMODA_BUILD_TESTS=OFF)
  if ! has_kokkos; then
    is_debian || suggest_spack "CMake finds no Kokkos with Kokkos Kernels. The log is $log"
    prefix=$("$root/scripts/build-kokkos.sh" openmp) ||
      suggest_spack "Kokkos and Kokkos Kernels could not be built from Debian's source."
    options+=(-DKokkos_ROOT="$prefix" -DKokkosKernels_ROOT="$prefix" -UKokkos_DIR -UKokkosKernels_DIR)
  fi
  if ! configure >>"$log" 2>&1; then
    tail -n 25 "$log" >&2
    die "CMake cannot configure the build. The log is $log
$dependencies"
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
