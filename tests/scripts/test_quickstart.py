"""What the quick start says where it cannot provide Kokkos. Nothing is installed or downloaded."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
KOKKOS = {"kokkos+openmp", "kokkos-kernels"}
FOR_THE_PROGRAM = {"cmake@3.25:", "hdf5~mpi", "zlib", "cli11", "nlohmann-json"}
FOR_THE_TESTS = {"git", "googletest", "python", "py-h5py~mpi", "py-matplotlib", "py-pytest"}


def write_program(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


class Machine:
    """A copy of the scripts, with a CMake that finds no Kokkos."""

    def __init__(self, folder):
        self.folder = folder
        self.script = folder / "my clone/quickstart.sh"
        self.tools = folder / "bin"
        shutil.copytree(ROOT / "scripts", self.script.parent / "scripts")
        shutil.copy(ROOT / "quickstart.sh", self.script)
        self.tools.mkdir()
        write_program(self.tools / "cmake", "exit 1")
        self.redefine(is_debian="false", install_packages=":", update_private_apt=":")

    def redefine(self, **functions):
        with (self.script.parent / "scripts/debian.sh").open("a") as file:
            file.writelines(f"{name}() {{ {body}; }}\n" for name, body in functions.items())

    def run(self, *command):
        path = f"{self.tools}{os.pathsep}{os.environ['PATH']}"
        environment = {"PATH": path, "MODA_CACHE": str(self.folder / "cache")}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)

    def paste_advice(self, *arguments):
        """Gives the quick start's message, and the words of each command that pasting it runs."""
        done = self.run(self.script, *arguments)
        assert (done.returncode, done.stdout) == (1, "")
        advice = [line for line in done.stderr.splitlines() if line.startswith("  ")]

        for program in (self.tools / "spack", self.script):
            write_program(program, f'printf "%s|" {program.name} "$@"; echo')
        pasted = self.run("bash", "-ec", "\n".join(advice))
        assert pasted.returncode == 0, pasted.stderr
        return done.stderr, [line.split("|")[:-1] for line in pasted.stdout.splitlines()]


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "specs"),
    [
        ([], KOKKOS | FOR_THE_PROGRAM),
        (["--input", "a star's $file.h5"], KOKKOS | FOR_THE_PROGRAM),
        (["test", "-R", "^unit$"], KOKKOS | FOR_THE_PROGRAM | FOR_THE_TESTS),
    ],
)
def test_without_debian_spack_provides_everything(machine, arguments, specs):
    message, (activate, add, install, again) = machine.paste_advice(*arguments)
    assert "CMake finds no Kokkos" in message
    assert activate[:4] == ["spack", "env", "activate", "--create"]
    assert add[:2] == ["spack", "add"]
    assert set(add[2:]) == specs
    assert install == ["spack", "install"]
    assert again == ["quickstart.sh", *arguments]


@pytest.mark.parametrize(
    ("download", "cause"),
    [
        ("echo 'E: Failed to fetch' >&2; return 100", "Failed to fetch"),
        ("echo other >trilinos_16.1.0.orig.tar.gz", "is not Trilinos 13.2.0"),
    ],
)
def test_where_debian_s_source_fails_spack_provides_only_kokkos(machine, download, cause):
    machine.redefine(is_debian="true", private_apt=download)
    message, (_, add, _, again) = machine.paste_advice()
    assert cause in message
    assert set(add[2:]) == KOKKOS
    assert again == ["quickstart.sh"]
