#!/usr/bin/env bash
# Unpacks Debian's CUDA 11.8 into the cache, once, and prints its root. It is the newest that
# compiles Kokkos 3.4. Nothing is installed, so it cannot clash with another toolkit or a driver.
set -euo pipefail
# shellcheck source=scripts/debian.sh
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

root=$MODA_CACHE/cuda
if [[ ! -e $root/complete ]]; then
  work=$MODA_CACHE/cuda-download
  say "Downloading CUDA 11.8 (Debian non-free, 870 MB) into $MODA_CACHE"
  update_private_apt
  rm -rf "$root"
  mkdir -p "$work" "$root"/{bin,nvvm}
  (cd "$work" && private_apt download nvidia-cuda-toolkit nvidia-cuda-dev libcudart11.0 libnvvm4)
  for package in "$work"/*.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x -C "$work" --exclude '*_static_nocallback.a' \
      --exclude 'libcu[bfrs]*' --exclude 'libnpp*' --exclude 'libnvjpeg*'
  done

  toolkit=$work/usr/lib/nvidia-cuda-toolkit
  mv "$work"/usr/bin/{cudafe++,ptxas,nvlink,fatbinary,bin2c,cuobjdump,cu++filt} "$root/bin"
  mv "$toolkit"/bin/{nvcc,cicc,crt} "$root/bin"
  mv "$toolkit/libdevice" "$root/nvvm"
  mv "$work/usr/include" "$root/include"
  mv "$work"/usr/lib/*-linux-gnu "$root/lib64"
  cat >"$root/bin/nvcc.profile" <<'PROFILE'
TOP = $(_HERE_)/..
NVVMIR_LIBRARY_DIR = $(TOP)/nvvm/libdevice
LD_LIBRARY_PATH += $(TOP)/lib64:
PATH += $(_HERE_):
INCLUDES += "-I$(TOP)/include" $(_SPACE_)
LIBRARIES =+ $(_SPACE_) "-L$(TOP)/lib64/stubs" "-L$(TOP)/lib64"
PROFILE
  rm -rf "$work"
  touch "$root/complete"
fi
echo "$root"
