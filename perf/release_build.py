"""Builds the release beside the current code, with the same compiler, flags and Kokkos."""

import os
import subprocess
import sys
from pathlib import Path

from program import BUILT_PROGRAM, Program

RELEASE = "26800744881e"
PERF = Path(__file__).resolve().parent
CURRENT_BUILD = BUILT_PROGRAM.parents[1]

# The release's build takes these from the current one.
SHARED_SETTINGS = [
    "CMAKE_BUILD_TYPE",
    "CMAKE_CXX_COMPILER",
    "CMAKE_CXX_FLAGS",
    "CMAKE_CXX_FLAGS_RELEASE",
    "CMAKE_PREFIX_PATH",
    "Kokkos_DIR",
    "KokkosKernels_DIR",
    "MODA_ENABLE_MPI",
    "MODA_NATIVE",
]


def is_release(program: Program) -> bool:
    return bool(program("--n 8")["build"]["commit"] == RELEASE)


def run(*command: str | Path) -> None:
    """Its output goes to standard error, which leaves standard output to the figures."""
    if subprocess.run(command, stdout=sys.stderr, check=False).returncode != 0:
        sys.exit(f"this failed: {' '.join(map(str, command))}")


def cached_settings(build: Path) -> dict[str, str]:
    """An entry of CMake's cache has the form NAME:TYPE=VALUE."""
    cache = build / "CMakeCache.txt"
    if not cache.is_file():
        sys.exit(f"there is no build in {build}; make one with ./quickstart.sh")
    settings = {}
    for line in cache.read_text().splitlines():
        name_and_type, _, value = line.partition("=")
        settings[name_and_type.partition(":")[0]] = value
    return settings


def check_out_release(repository: Path, source: Path) -> None:
    git = ["git", "-C", str(repository), "cat-file", "-e", RELEASE]
    if subprocess.run(git, capture_output=True, check=False).returncode != 0:
        sys.exit(f"the release is commit {RELEASE}, so this needs a git clone with all its history")
    if not source.exists():
        run("git", "clone", "--quiet", "--no-checkout", repository, source)
    run("git", "-C", source, "checkout", "--quiet", "--force", "--detach", RELEASE)


def build_program(build: Path) -> Program:
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(min(os.cpu_count() or 1, 4)))
    targets = ["moda_program", "moda_integrate_time"]
    run("cmake", "--build", build, "--parallel", jobs, "--target", *targets)
    return Program(build / "bin" / "moda")


def build_release_and_current() -> tuple[Program, Program]:
    """Both builds are kept, so a second call compiles only what has changed."""
    settings = cached_settings(CURRENT_BUILD)
    source = CURRENT_BUILD.with_name(f"release-{RELEASE}")
    check_out_release(PERF.parent, source)
    options = [f"-D{name}={settings[name]}" for name in SHARED_SETTINGS if name in settings]
    options += ["-DMODA_BUILD_TESTS=OFF"]
    options += [f"-DCMAKE_PROJECT_moda_INCLUDE={PERF / 'integrate_time.cmake'}"]
    run("cmake", "-S", source, "-B", source / "build", "-G", settings["CMAKE_GENERATOR"], *options)
    return build_program(source / "build"), build_program(CURRENT_BUILD)
