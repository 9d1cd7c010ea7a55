from pathlib import Path

from spack.package import *


class Moda(CMakePackage, CudaPackage, ROCmPackage):
    """Optical depths on grids and particles by MODA: a Kokkos library and mini-app."""

    git = Path(__file__).resolve().parents[4].as_uri()  # the clone that holds this recipe

    license("BSD-3-Clause")

    version("main", branch="main")

    variant("openmp", default=True, description="Use Kokkos's OpenMP back end")
    variant("sycl", default=False, description="Use Kokkos's SYCL back end")
    variant("hdf5", default=True, description="Build moda::io and the moda program")
    variant("mpi", default=True, description="Build moda::mpi")
    variant("plot", default=False, when="+hdf5", description="Provide what moda-plot needs")

    conflicts("+cuda", when="+rocm")
    conflicts("+sycl", when="+cuda")
    conflicts("+sycl", when="+rocm")
    requires("%oneapi", when="+sycl", msg="SYCL needs Intel's compiler icpx")

    depends_on("c", type="build", when="+hdf5")
    depends_on("cxx", type="build")
    depends_on("cmake@3.25:", type="build")
    depends_on("kokkos@4:")
    depends_on("kokkos-kernels")  # It has no variant for SYCL, and follows Kokkos.
    depends_on("mpi", when="+mpi")
    for backend in ("openmp", "cuda", "rocm", "sycl"):
        depends_on(f"kokkos+{backend}", when=f"+{backend}")
        depends_on(f"kokkos~{backend}", when=f"~{backend}")
    depends_on("kokkos+wrapper", when="+cuda %gcc")
    # Kokkos's recipe leaves the compiler open, but both libraries are compiled with -fsycl.
    depends_on("kokkos %oneapi", when="+sycl")
    depends_on("kokkos-kernels %oneapi", when="+sycl")
    for arch in CudaPackage.cuda_arch_values:
        depends_on(f"kokkos cuda_arch={arch}", when=f"+cuda cuda_arch={arch}")
    for arch in ROCmPackage.amdgpu_targets:
        depends_on(f"kokkos amdgpu_target={arch}", when=f"+rocm amdgpu_target={arch}")

    with when("+hdf5"):
        depends_on("hdf5+mpi", when="+mpi")
        depends_on("hdf5~mpi", when="~mpi")
        depends_on("zlib-api")
        depends_on("cli11", type="build")
        depends_on("nlohmann-json", type="build")

    with when("+plot"):
        depends_on("python@3.10:", type=("build", "run"))
        depends_on("py-matplotlib", type=("build", "run"))
        depends_on("py-h5py", type=("build", "run"))

    def cmake_args(self) -> list[str]:
        arguments = [
            self.define_from_variant("MODA_ENABLE_IO", "hdf5"),
            self.define_from_variant("MODA_ENABLE_MPI", "mpi"),
            self.define("MODA_BUILD_TESTS", False),
            self.define("MODA_NATIVE", False),  # Spack sets the target
        ]
        if self.spec.satisfies("+rocm"):
            arguments.append(self.define("CMAKE_CXX_COMPILER", self.spec["hip"].hipcc))
        return arguments
