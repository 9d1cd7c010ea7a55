#!/usr/bin/python3
"""Checks that two builds give the same bits, over many small cases.

Checksums differ between machines and compilers, so build both programs in the same way and run
them in one place. The exit status is 1 if a checksum differs, if a run gives no report, or if only
the new program fails its verification.
"""

import argparse
import itertools
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from program import Program, to_program

PATH_METHODS = ["moda", "shortest", "relax6", "relax26"]
MIRROR_METHODS = [*PATH_METHODS, "eikonal"]
METHODS = [*MIRROR_METHODS, "local-rays", "shared-rays", "global-rays"]
PROBLEMS = ["test1", "test2", "test3", "clumpy", "supernova", "merger", "white-dwarfs", "collision"]
PRECISIONS = ["single", "double"]
TREE_RULES = ["--method moda", "--method shortest", "--paper"]

# No extent is a multiple of a vector's lanes or of a tile, and some axes are thin or absent.
SHAPES = ["23,29,37", "67,45"]
ODD_SHAPES = ["5,41,70", "33,35,3", "1,31,43", "19,1,27", "3,3,3", "4,131"]

# Threads that wait must sleep, since cases may run side by side.
# Nothing is timed here, so ranks may outnumber the cores. Open MPI needs leave for that, and to run
# as root in a container.
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMP_PROC_BIND": "false",
    "OMP_WAIT_POLICY": "passive",
}
# If a busy disk holds up Open MPI 4's launcher as it deletes its session folders, it misses a
# rank's MPI_Finalize and reports a failure.
if Path("/dev/shm").is_dir():
    ENVIRONMENT["OMPI_MCA_orte_tmpdir_base"] = "/dev/shm"
TIME_LIMIT_SECONDS = 300


@dataclass(frozen=True)
class Case:
    options: str
    ranks: int = 0
    """With 0, the program is started without a launcher."""

    def __str__(self) -> str:
        return f"{self.ranks} ranks: {self.options}" if self.ranks else self.options


@dataclass(frozen=True)
class Outcome:
    checksum: str
    verified: bool


class RunError(Exception):
    """A run gave no report."""


def write_fields(path: Path) -> None:
    """Writes what no generated problem has: noise, ties, vacuum, a wall and a ragged mask."""
    random = np.random.default_rng(1)
    with h5py.File(path, "w") as file:
        for name, shape in (("3d", (21, 26, 35)), ("2d", (53, 71))):
            axes = np.meshgrid(*(np.linspace(-1, 1, n) for n in shape), indexing="ij")
            radius = np.linalg.norm(np.stack(axes) - 0.1, axis=0)
            noisy = np.exp(random.normal(size=shape) - 4 * radius)
            terraces = np.floor(6 * np.exp(-3 * radius**2))
            terraces[abs(radius - 0.5) < 0.07] = 1e6
            terraces[radius < 0.2] = 0
            file[f"{name}/noisy"] = noisy
            file[f"{name}/terraces"] = terraces
            file[f"{name}/mask"] = ((radius > 1) | (random.random(shape) < 0.002)).astype(np.uint8)
            file[f"{name}/bins"] = [noisy ** (1 + i / 10) + i * terraces / 100 for i in range(11)]


def write_particles(path: Path) -> None:
    """Writes a clustered cloud without smoothing lengths, which the program must then estimate."""
    random = np.random.default_rng(2)
    positions = random.normal(size=(4000, 3)) * [1, 0.6, 0.3]
    with h5py.File(path, "w") as file:
        file["xyz"] = positions
        file["m"] = random.uniform(1, 2, len(positions))
        file["mask"] = (positions[:, 0] > 1.5).astype(np.uint8)


def problem_cases() -> Iterator[str]:
    for problem, shape, precision in itertools.product(PROBLEMS, SHAPES, PRECISIONS):
        grid = f"--problem {problem} --n {shape} --precision {precision}"
        yield grid
        yield f"{grid} --paper"
    for method, shape, precision in itertools.product(METHODS, SHAPES, PRECISIONS):
        grid = f"--n {shape} --precision {precision} --method {method}"
        yield f"--problem test2 {grid} --tau-boundary 0"
        yield f"--problem clumpy {grid} --seed 2"
        yield f"--problem test3 {grid} --paper"
    for method, shape in itertools.product(METHODS, ODD_SHAPES):
        yield f"--problem clumpy --n {shape} --method {method} --escape-layer 1"
    for method in MIRROR_METHODS:
        yield f"--problem clumpy --n 1,1,57 --method {method}"
    # These grids are large enough for wide shells, and for a front that crosses many tiles.
    for problem, precision in itertools.product(["test1", "test2", "clumpy", "merger"], PRECISIONS):
        yield f"--problem {problem} --n 90,101,107 --precision {precision} --threads 2"
    for method in MIRROR_METHODS:
        yield f"--problem test2 --n 61,66,75 --method {method} --threads 3"
        yield f"--problem supernova --n 301,333 --method {method} --threads 3"


def search_cases() -> Iterator[str]:
    choices = [f"--max-radius {radius}" for radius in (1, 3, 8)]
    choices += [f"--samples {samples}" for samples in (6, 17, 200)]
    choices += ["--f-dec 0.05", "--f-dec 1", "--cos-limit -1", "--cos-limit 1"]
    choices += ["--escape-layer 3", "--escape-layer 20%", "--max-radius 4 --samples 30 --paper"]
    for choice, problem, shape in itertools.product(choices, ["test2", "clumpy"], SHAPES):
        yield f"--problem {problem} --n {shape} {choice}"


def file_cases() -> Iterator[str]:
    for group, spacing, all_axes in (("3d", "1,0.4,2.5", "0,1,2"), ("2d", "3,0.7", "0,1")):
        for field, precision in itertools.product(["noisy", "terraces"], PRECISIONS):
            grid = f"--input fields.h5 --dataset {group}/{field} --precision {precision}"
            mask = f"--escape-mask {group}/mask"
            for method in METHODS:
                yield f"{grid} --method {method} --spacing {spacing} {mask} --escape-layer 1"
            for method in MIRROR_METHODS:
                yield f"{grid} --method {method} --mirror {all_axes}"
            yield f"{grid} {mask}"
            yield f"{grid} {mask} --mirror 1 --spacing {spacing}"
            yield f"{grid} --mirror 0 --spacing {spacing} --paper"


def bin_cases() -> Iterator[str]:
    neutrinos = "--problem merger --species nue,anue,nux --neutrino-opacity total,effective"
    sources = [f"{neutrinos} --energy 5,20 --n {shape}" for shape in SHAPES]
    sources += [f"--input fields.h5 --dataset {group}/bins --bins" for group in ("3d", "2d")]
    for source in sources:
        for paths, precision in itertools.product(["", "--paths 1", "--paths 3"], PRECISIONS):
            yield f"{source} --precision {precision} {paths}"
        for rule in ("--method shortest", "--method relax6", "--paper", "--mirror 1"):
            yield f"{source} {rule} --paths 2"
        for method in ("eikonal", "shared-rays"):
            yield f"{source} --method {method}"
    for rule, paths in itertools.product(TREE_RULES, ["", "--paths 2"]):
        yield f"{neutrinos} --particles 3000 {rule} {paths}"


def particle_cases() -> Iterator[str]:
    for problem, rule, precision in itertools.product(PROBLEMS, TREE_RULES, PRECISIONS):
        yield f"--problem {problem} --particles 6001 {rule} --precision {precision}"
    for rule in TREE_RULES:
        for choice in ("--dim 2", "--leaf-size 1", "--leaf-size 50", "--f-dec 0.1 --cos-limit 1"):
            yield f"--problem test2 --particles 5000 {rule} {choice}"
        yield f"--problem clumpy --particles 60000 {rule} --threads 3"
        yield f"--particles 13 {rule}"
        yield f"--input particles.h5 --quantity density {rule}"
        yield f"--input particles.h5 --quantity density --escape-mask mask {rule}"


def rank_cases() -> Iterator[Case]:
    masked = "--input fields.h5 --dataset 3d/noisy --escape-mask 3d/mask --spacing 1,0.4,2.5"
    bins = "--input fields.h5 --dataset 3d/bins --bins --paths 3"
    halo = [f"--problem test2 --n {SHAPES[0]} --method {method}" for method in MIRROR_METHODS]
    halo += [f"--problem clumpy --n {SHAPES[1]} --precision double --max-radius 3"]
    halo += [f"{masked} --mirror 0,2", f"{masked} --paper --mpi-buffers staged", bins]
    gather = [masked, f"{bins} --solver-ranks 2", f"--n {SHAPES[0]} --method shared-rays"]
    gather += ["--problem collision --particles 5000 --energy 5,20"]
    for ranks in (2, 3):
        yield from (Case(f"{options} --decomposition halo", ranks) for options in halo)
        yield from (Case(f"{options} --decomposition gather", ranks) for options in gather)


def all_cases(with_ranks: bool) -> list[Case]:
    groups = (problem_cases(), search_cases(), file_cases(), bin_cases(), particle_cases())
    cases = [Case(options.strip()) for options in itertools.chain(*groups)]
    if with_ranks:
        cases += rank_cases()
    return cases


def run(program: Program, case: Case, extra: list[str], folder: Path) -> Outcome:
    """Of an option that is given twice the last counts, so a case may ask for more threads."""
    launcher = ["mpirun", "-n", str(case.ranks)] if case.ranks else []
    usual = ["--threads", "1", "--repeat", "1", "--json", "-"]
    try:
        done = subprocess.run(
            [*launcher, str(program.path), *usual, *case.options.split(), *extra],
            cwd=folder,
            env=ENVIRONMENT | os.environ,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=TIME_LIMIT_SECONDS,
            check=False,
        )
        # A run whose verification fails has the status 1, and still writes its report.
        if done.returncode not in (0, 1) or not done.stdout:
            raise RunError(f"{program.path} ended with {done.returncode}: {done.stderr.strip()}")
        report = json.loads(done.stdout)
        # A launcher gives that status too, as when a rank exits without MPI_Finalize.
        if done.returncode == 1 and report["verified"]:
            raise RunError(f"{program.path} failed after its report: {done.stderr.strip()}")
        return Outcome(report["checksum"], report["verified"])
    except (OSError, subprocess.TimeoutExpired, ValueError, KeyError) as error:
        raise RunError(f"{program.path} gave no checksum: {error!r}") from error


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=to_program, metavar="OLD_PROGRAM")
    parser.add_argument("new", type=to_program, metavar="NEW_PROGRAM")
    parser.add_argument(
        "--new-arguments",
        type=shlex.split,
        default=[],
        metavar="WORDS",
        help='further arguments for the new program only, as in --new-arguments="--kernel scalar"',
    )
    parser.add_argument("--only", default="", help="run the cases whose description holds this")
    parser.add_argument("--jobs", type=int, default=2, help="cases to run side by side (2)")
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    # A new build that has lost MPI must fail, so only the old one is asked.
    with_ranks = shutil.which("mpirun") is not None and arguments.old.has_mpi()
    if not with_ranks:
        print("The cases on several ranks are left out: they need mpirun and a build with MPI.")
    cases = [case for case in all_cases(with_ranks) if arguments.only in str(case)]
    if not cases:
        sys.exit(f'no case holds "{arguments.only}"')

    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(arguments.jobs) as pool:
        folder = Path(name)
        write_fields(folder / "fields.h5")
        write_particles(folder / "particles.h5")

        def fault_of(case: Case) -> str:
            try:
                old = run(arguments.old, case, [], folder)
                new = run(arguments.new, case, arguments.new_arguments, folder)
            except RunError as error:
                return f"FAILED  {case}\n  {error}"
            if old.checksum != new.checksum:
                return f"DIFFERS {case}\n  old {old.checksum}, new {new.checksum}"
            if old.verified and not new.verified:
                return f"FAILED  {case}\n  only the new program fails its verification"
            return ""

        faults = 0
        for fault in filter(None, pool.map(fault_of, cases)):
            print(fault, flush=True)
            faults += 1

    print(f"{len(cases) - faults} of {len(cases)} cases pass with the same bits.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
