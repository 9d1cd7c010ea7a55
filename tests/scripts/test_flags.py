"""The floating-point flags that each compiler gets, and those that the configuration refuses."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FLAGS = ROOT / "cmake/flags.cmake"
REFUSAL = "These flags can make moda's results wrong"

GCC = {"CMAKE_CXX_COMPILER_ID": "GNU"}
CLANG = {"CMAKE_CXX_COMPILER_ID": "Clang"}
ICPX = {"CMAKE_CXX_COMPILER_ID": "IntelLLVM"}
NVCC = {**GCC, "Kokkos_DEVICES": "SERIAL;CUDA", "Kokkos_CXX_COMPILER_ID": "NVIDIA"}
CLANG_CUDA = {
    **CLANG,
    "Kokkos_DEVICES": "SERIAL;CUDA",
    "Kokkos_CXX_COMPILER_ID": "Clang",
    "MODA_HAS_CUDA_PREC_SQRT": "1",
}
HIPCC = {**CLANG, "Kokkos_DEVICES": "SERIAL;HIP"}
SYCL = {**ICPX, "Kokkos_DEVICES": "SERIAL;SYCL", "MODA_HAS_OFFLOAD_FP32_PREC": "1"}


def cmake(*arguments, **environment):
    """Runs CMake without the flags of whoever runs the tests."""
    inherited = {name: value for name, value in os.environ.items() if "FLAGS" not in name}
    inherited.pop("CMAKE_GENERATOR", None)
    return subprocess.run(
        ["cmake", *arguments],
        env=inherited | environment,
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.fixture
def pretend(tmp_path):
    """Reads flags.cmake as a script, with the variables that a compiler would have set."""
    # A script cannot try a flag, so the variables give the answers too.
    stand_in = "function(check_cxx_compiler_flag)\nendfunction()\n"
    (tmp_path / "CheckCXXCompilerFlag.cmake").write_text(stand_in)

    def run(compiler, before="", environment=None, **variables):
        script = tmp_path / "script.cmake"
        script.write_text(
            "cmake_minimum_required(VERSION 3.25)\n"
            f'{before}\ninclude("{FLAGS}")\n'
            'message(STATUS "compile;${MODA_FLAGS}")\nmessage(STATUS "link;${moda_link_flags}")\n'
        )
        settings = [f"-D{name}={value}" for name, value in (compiler | variables).items()]
        return cmake(
            *settings, f"-DCMAKE_MODULE_PATH={tmp_path}", "-P", script, **(environment or {})
        )

    return run


@pytest.fixture
def embed(tmp_path):
    """Configures a host code that embeds the project, with a stand-in for Kokkos."""

    def run(*arguments, before="", after="", **environment):
        (tmp_path / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.25)\nproject(host LANGUAGES CXX)\n"
            "add_library(Kokkos::kokkoscore INTERFACE IMPORTED)\n"
            "add_library(Kokkos::kokkos INTERFACE IMPORTED)\n"
            f'{before}\nadd_subdirectory("{ROOT}" moda)\n{after}\n'
        )
        options = ["-DMODA_ENABLE_TREE=OFF", "-DMODA_NATIVE=OFF", *arguments]
        return cmake("-S", tmp_path, "-B", tmp_path / "build", *options, **environment)

    return run


def assert_refused(done, finding):
    assert done.returncode != 0
    assert REFUSAL in done.stderr
    assert f" {finding}" in done.stderr


def assert_accepted(done):
    assert done.returncode == 0, done.stderr
    assert REFUSAL not in done.stderr


def given_flags(done, step):
    assert_accepted(done)
    (line,) = (line for line in done.stdout.splitlines() if line.startswith(f"-- {step};"))
    return line.split(";")[1:]


@pytest.mark.parametrize(
    ("compiler", "needed"),
    [
        (GCC, "-ffp-contract=off"),
        (CLANG, "-ffp-contract=off"),
        (ICPX, "-fp-model=precise -ffp-contract=off"),
        (NVCC, "-ffp-contract=off --fmad=false"),
        (CLANG_CUDA, "-ffp-contract=off -Xclang=-fcuda-prec-sqrt"),
        (HIPCC, "-ffp-contract=off -fhip-fp32-correctly-rounded-divide-sqrt"),
        (SYCL, "-fp-model=precise -ffp-contract=off -foffload-fp32-prec-div"),
    ],
)
def test_a_compiler_gets_its_flags_in_order(pretend, compiler, needed):
    flags = given_flags(pretend(compiler), "compile")
    assert [flag for flag in flags if flag in needed.split()] == needed.split()


def test_sycl_asks_for_correct_rounding_at_the_link(pretend):
    flags = given_flags(pretend(SYCL), "link")
    assert flags == ["-foffload-fp32-prec-div", "-foffload-fp32-prec-sqrt"]


@pytest.mark.parametrize(
    ("compiler", "lacking"),
    [(SYCL, "MODA_HAS_OFFLOAD_FP32_PREC"), (CLANG_CUDA, "MODA_HAS_CUDA_PREC_SQRT")],
)
def test_a_compiler_that_cannot_round_correctly_gets_a_warning(pretend, compiler, lacking):
    done = pretend(compiler, **{lacking: "0"})
    assert "approximate" in done.stderr
    assert not any("prec-sqrt" in flag for flag in given_flags(done, "compile"))


@pytest.mark.parametrize(
    ("compiler", "flag"),
    [
        (GCC, "-ffast-math"),
        (GCC, "-Ofast"),
        (GCC, "-ffinite-math-only"),
        (GCC, "-funsafe-math-optimizations"),
        (GCC, "-fassociative-math"),
        (GCC, "-freciprocal-math"),
        (GCC, "-fno-signed-zeros"),
        (GCC, "-fsingle-precision-constant"),
        (GCC, "-mfpmath=387"),
        (GCC, "-mfpmath=sse,387"),
        (CLANG, "-fno-honor-nans"),
        (CLANG, "-fno-honor-infinities"),
        (CLANG, "-fapprox-func"),
        (CLANG, "-ffp-model=fast"),
        (CLANG, "-ffp-eval-method=double"),
        (CLANG, "-fdenormal-fp-math=preserve-sign"),
        (SYCL, "-fp-model=fast=2"),
        (SYCL, "-fp-model fast"),
        (SYCL, "-fast"),
        (NVCC, "--use_fast_math"),
        (NVCC, "--ftz=true"),
        (NVCC, "-ftz true"),
        (NVCC, "--prec-div=false"),
        (NVCC, "--prec-sqrt false"),
        (CLANG_CUDA, "-fgpu-flush-denormals-to-zero"),
        (HIPCC, "-Xarch_device -ffast-math"),
    ],
)
def test_a_harmful_flag_is_refused_once(pretend, compiler, flag):
    done = pretend(compiler, CMAKE_CXX_FLAGS=f"-g {flag} -Wall")
    assert_refused(done, f"{flag} in CMAKE_CXX_FLAGS")
    assert done.stderr.count(" in CMAKE_CXX_FLAGS") == 1


@pytest.mark.parametrize(
    ("compiler", "flags", "culprit"),
    [
        (GCC, "-fno-fast-math -ffast-math", "-ffast-math"),
        (GCC, "-ffast-math -fno-finite-math-only", "-ffast-math"),
        (CLANG, "-fno-honor-nans -fhonor-infinities", "-fno-honor-nans"),
        (CLANG, "-fapprox-func -ffp-model=precise", "-fapprox-func"),
        (NVCC, "--prec-div=false --prec-sqrt=true", "--prec-div=false"),
        (NVCC, "-Xcompiler -Wall,-ffast-math", "-ffast-math"),
        (NVCC, "-Xcompiler=-ffast-math,-Wall", "-ffast-math"),
        (HIPCC, "-Ofast -Xarch_host -O0", "-Ofast"),
        (SYCL, '-Xsycl-target-backend "-options -cl-fast-relaxed-math"', "-cl-fast-relaxed-math"),
    ],
)
def test_a_flag_that_is_hidden_or_half_cancelled_is_refused(pretend, compiler, flags, culprit):
    done = pretend(compiler, before=f"set(CMAKE_CXX_FLAGS [[{flags}]])")
    assert_refused(done, f"{culprit} in CMAKE_CXX_FLAGS")


@pytest.mark.parametrize(
    ("compiler", "flags"),
    [
        (GCC, "-fno-fast-math -fno-finite-math-only -fno-trapping-math -mfpmath=sse"),
        (GCC, "-DOPTIONS=-ffast-math -I/opt/-Ofast -fast-forward"),
        (GCC, "-ffp-contract=fast -mdaz-ftz"),
        (GCC, "-ffast-math -fno-fast-math"),
        (GCC, "-Ofast -O2"),
        (GCC, "-Ofast -fno-fast-math"),
        (CLANG, "-ffast-math -ffp-model=precise"),
        (GCC, "-freciprocal-math -fno-unsafe-math-optimizations"),
        (GCC, "-mfpmath=387 -mfpmath=sse"),
        (CLANG, "-ffp-model=precise"),
        (CLANG, "-funsafe-math-optimizations -fno-fast-math"),
        (CLANG, "-fno-honor-nans -fhonor-nans"),
        (ICPX, "-ffinite-math-only -ftz"),
        (ICPX, "-fp-model=fast=2"),
        (ICPX, "-fp-model fast -fp-model precise"),
        (NVCC, "--fmad=true --ftz=false --prec-div true"),
        (NVCC, "--ftz=true --ftz=false"),
        (HIPCC, "-fgpu-flush-denormals-to-zero -fno-hip-fp32-correctly-rounded-divide-sqrt"),
        (SYCL, "-fno-offload-fp32-prec-div"),
    ],
)
def test_a_harmless_or_cancelled_flag_is_accepted(pretend, compiler, flags):
    assert_accepted(pretend(compiler, CMAKE_CXX_FLAGS=flags))


def test_the_variable_is_named(pretend):
    done = pretend(GCC, CMAKE_BUILD_TYPE="Release", CMAKE_CXX_FLAGS_RELEASE="-Ofast")
    assert_refused(done, "-Ofast in CMAKE_CXX_FLAGS_RELEASE")


@pytest.mark.parametrize(
    "variable",
    ["CMAKE_EXE_LINKER_FLAGS", "CMAKE_EXE_LINKER_FLAGS_RELEASE", "CMAKE_SHARED_LINKER_FLAGS"],
)
def test_a_link_counts_only_if_it_compiles_for_a_device(pretend, variable):
    settings = {"CMAKE_BUILD_TYPE": "Release", "BUILD_SHARED_LIBS": "ON", variable: "-ffast-math"}
    assert_refused(pretend(SYCL, **settings), f"-ffast-math in {variable}")
    assert_accepted(pretend(GCC, **settings))


@pytest.mark.parametrize(
    ("compiler", "variable", "flag"),
    [
        (NVCC, "NVCC_PREPEND_FLAGS", "--use_fast_math"),
        (NVCC, "NVCC_APPEND_FLAGS", "--fmad=true"),
        (HIPCC, "HIPCC_COMPILE_FLAGS_APPEND", "-fgpu-flush-denormals-to-zero"),
    ],
)
def test_a_gpu_compiler_s_environment_counts_only_for_it(pretend, compiler, variable, flag):
    done = pretend(compiler, environment={variable: flag})
    assert_refused(done, f"{flag} in the environment's {variable}")
    assert_accepted(pretend(GCC, environment={variable: flag}))


def with_options(options):
    return f"set_property(DIRECTORY PROPERTY COMPILE_OPTIONS [[{options}]])"


@pytest.mark.parametrize(
    ("options", "applies"),
    [
        ("$<$<CONFIG:Debug,release>:-g;-ffast-math>", True),
        ("$<$<CONFIG:Debug>:-g;-ffast-math>", False),
        ("$<$<COMPILE_LANGUAGE:C,CXX>:-ffast-math>", True),
        ("$<$<COMPILE_LANGUAGE:Fortran>:-ffast-math>", False),
        ("$<$<COMPILE_LANG_AND_ID:CXX,Clang,GNU>:-ffast-math>", True),
        ("$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-ffast-math>", False),
        ("$<$<AND:$<BOOL:ON>,$<NOT:$<CXX_COMPILER_ID:Intel>>>:-ffast-math>", True),
        ("$<$<OR:$<BOOL:OFF>,$<STREQUAL:$<CONFIG>,Debug>>:-ffast-math>", False),
        ("$<IF:$<CONFIG:Debug>,-O0,-ffast-math>", True),
        ("$<IF:$<CONFIG:Debug>,-ffast-math,-O2>", False),
        ("$<$<BOOL:$<TARGET_PROPERTY:FAST>>:-ffast-math>", True),
        ("$<$<AND:$<TARGET_EXISTS:a>,$<CONFIG:Debug>>:-ffast-math>", False),
        ("SHELL:-Xcompiler -ffast-math", True),
    ],
)
def test_a_conditional_option_counts_unless_it_cannot_apply(pretend, options, applies):
    done = pretend(GCC, before=with_options(options), CMAKE_BUILD_TYPE="Release")
    if applies:
        assert_refused(done, "-ffast-math in add_compile_options()")
    else:
        assert_accepted(done)


def test_an_option_that_cmake_drops_as_a_repeat_cancels_nothing(pretend):
    done = pretend(GCC, before=with_options("-ffp-contract=off;-ffp-contract=fast"))
    assert_refused(done, "-ffp-contract=fast in add_compile_options()")


def test_a_host_is_told_two_ways_to_go_on_and_both_work(embed):
    fast = "add_compile_options(-ffast-math)\nadd_link_options(-Ofast)"
    done = embed(before=fast)
    assert_refused(done, "-ffast-math in add_compile_options()")
    assert "add_link_options" not in done.stderr

    (advice,) = (line for line in done.stderr.splitlines() if "target_compile_options" in line)
    host = f'add_executable(my_code "{ROOT}/examples/time_steps.cpp")\n{advice}\n'
    assert_accepted(embed(after=host + "target_link_libraries(my_code PRIVATE moda::moda)"))

    allowed = embed(done.stderr.split("results, set")[1].split()[0], before=fast)
    assert allowed.returncode == 0, allowed.stderr
    assert "-ffast-math in add_compile_options()" in allowed.stderr


def test_the_options_of_kokkos_come_too_late_to_be_cancelled(embed):
    done = embed(
        before="target_compile_options(Kokkos::kokkoscore INTERFACE "
        "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=fast>)"
    )
    assert_refused(done, "-ffp-contract=fast in INTERFACE_COMPILE_OPTIONS of Kokkos::kokkoscore")


@pytest.mark.skipif(not shutil.which("c++"), reason="there is no c++")
def test_the_compiler_s_own_arguments_count(embed):
    assert_refused(embed(CXX="c++ -ffast-math"), "-ffast-math in the arguments in CXX")


@pytest.mark.skipif(not shutil.which("ninja"), reason="there is no ninja")
def test_every_configuration_that_can_be_built_counts(embed):
    arguments = ("-G", "Ninja Multi-Config", "-DCMAKE_CXX_FLAGS_RELWITHDEBINFO=-ffast-math")
    assert_refused(embed(*arguments), "-ffast-math in CMAKE_CXX_FLAGS_RELWITHDEBINFO")
    assert_accepted(embed("-DCMAKE_CONFIGURATION_TYPES=Debug;Release"))
