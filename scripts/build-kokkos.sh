#!/usr/bin/env bash
# Builds Kokkos and Kokkos Kernels from Debian's source package, once, and prints their prefix.
#
#   scripts/build-kokkos.sh openmp|checked|serial|cuda|hip
#
# `checked` is `openmp` with bounds checks on every View. `cuda` and `hip` need their compilers on
# the PATH; KOKKOS_ARCH names the GPU as Kokkos does, by default AMPERE80 or VEGA908.
set -euo pipefail
# shellcheck source=scripts/debian.sh
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

flavour=${1:-openmp}
prefix=$MODA_CACHE/kokkos-$flavour${KOKKOS_ARCH:+-$KOKKOS_ARCH}
sources=$MODA_CACHE/kokkos-source

# Debian's binary Kokkos is Serial only, but its Trilinos source holds both projects whole.
fetch_sources() {
  [[ -d $sources ]] && return
  local sha256=0ddb47784ba7b8a6b9a07a4822b33be508feb4ccd54301b2a5d10c9e54524b90
  local work=$MODA_CACHE/kokkos-download
  say "Downloading Kokkos and Kokkos Kernels (Debian's trilinos source, 166 MB) into $MODA_CACHE"
  update_private_apt
  mkdir -p "$work/unpacked"
  (cd "$work" && private_apt source --download-only trilinos)
  local tarball=("$work"/trilinos_*.orig.tar.*)
  sha256sum --check --status <<<"$sha256  ${tarball[0]}" ||
    die "${tarball[0]} is not Trilinos 13.2.0; install Kokkos and Kokkos Kernels, and set CMAKE_PREFIX_PATH"
  tar -xf "${tarball[0]}" -C "$work/unpacked" --strip-components 2 \
    --wildcards --no-wildcards-match-slash '*/packages/kokkos' '*/packages/kokkos-kernels'
  mv "$work/unpacked" "$sources"
  rm -rf "$work"
}

# install_project NAME CMAKE_ARGUMENT...
install_project() {
  local build=$prefix-build/$1 log=$prefix-build/$1.log
  mkdir -p "$build"
  logged "$log" cmake -S "$sources/$1" -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_CXX_STANDARD=17 -DCMAKE_CXX_EXTENSIONS=OFF \
    -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DCMAKE_CXX_COMPILER="$compiler" "${@:2}"
  logged "$log" cmake --build "$build" --target install
}

compiler=${CXX:-g++}
kokkos=(-DKokkos_ENABLE_SERIAL=ON)
kernels=(-DKokkos_ROOT="$prefix" -DKokkosKernels_ADD_DEFAULT_ETI=OFF -DKokkosKernels_ETI_ONLY=OFF)
case $flavour in
openmp) kokkos+=(-DKokkos_ENABLE_OPENMP=ON) ;;
checked) kokkos+=(-DKokkos_ENABLE_OPENMP=ON -DKokkos_ENABLE_DEBUG_BOUNDS_CHECK=ON) ;;
serial) ;;
cuda)
  compiler=$sources/kokkos/bin/nvcc_wrapper
  kokkos+=(-DKokkos_ENABLE_CUDA=ON -DKokkos_ENABLE_CUDA_LAMBDA=ON "-DKokkos_ARCH_${KOKKOS_ARCH:-AMPERE80}=ON")
  kernels+=(-DKokkosKernels_ENABLE_TPL_CUBLAS=OFF -DKokkosKernels_ENABLE_TPL_CUSPARSE=OFF)
  ;;
hip)
  compiler=hipcc
  kokkos+=(-DKokkos_ENABLE_HIP=ON "-DKokkos_ARCH_${KOKKOS_ARCH:-VEGA908}=ON")
  ;;
*) die "unknown flavour '$flavour'; choose openmp, checked, serial, cuda or hip" ;;
esac

# The stamp is written last, so an interrupted build starts again.
if [[ ! -e $prefix/complete ]]; then
  fetch_sources
  say "Building Kokkos and Kokkos Kernels ($flavour) in $prefix"
  rm -rf "$prefix" "$prefix-build"
  install_project kokkos "${kokkos[@]}"
  install_project kokkos-kernels "${kernels[@]}"
  rm -rf "$prefix-build"
  touch "$prefix/complete"
fi
echo "$prefix"
