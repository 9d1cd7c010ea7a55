"""Describes one measured run, and carries it out."""

import functools
import importlib.util
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import h5py
import numpy as np
from peers import PEERS
from program import Program, Report
from replay import predict

# The keys of a report that the tables and plots use.
KEPT_KEYS = ["seconds", "seconds_min", "seconds_max", "stages", "pass_seconds"]
KEPT_KEYS += ["cells", "peak_memory_bytes", "threads", "ranks", "error", "added_error"]
KEPT_KEYS += ["communication", "escape_cells", "tau_max"]
# Only a few runs need these too, and they would treble the size of the store.
DETAILS = ["counts", "ceilings", "model", "blocked_cells"]

BIN_COUNT = 20


@dataclass(frozen=True)
class Run:
    problem: str = "test1"
    n: int = 0
    """Cells on each axis. It is 0 for particles."""
    particles: int = 0
    method: str = "moda"
    flags: str = ""
    """Any further options of the program."""
    ranks: int = 0
    """With 0, the program is started without a launcher."""
    bins: bool = False
    """The input is `bins_file`, and not the problem's own opacity."""
    peer: str = ""
    """Another tool, which is then timed in moda's place on moda's field."""
    modelled_cores: int = 0
    """If this is set, the result is the efficiency that replay.py predicts on so many cores."""

    def __str__(self) -> str:
        """Stored measurements are found by this name."""
        name = self.options()
        if self.bins:
            name = f"{BIN_COUNT} bins: {name}"
        if self.ranks:
            name = f"{self.ranks} ranks: {name}"
        if self.peer:
            name = f"{self.peer}: {name}"
        if self.modelled_cores:
            name = f"model of {self.modelled_cores} cores: {name}"
        return name

    def options(self) -> str:
        size = f"--particles {self.particles}" if self.particles else f"--n {self.n}"
        return f"--problem {self.problem} {size} --method {self.method} {self.flags}".strip()

    def with_flags(self, flags: str) -> "Run":
        return replace(self, flags=f"{self.flags} {flags}".strip())

    def shrunk(self) -> "Run":
        """The same run at a size for trying the scripts."""
        n = max(self.n // 10, 10) if self.n else 0
        return replace(self, n=n, particles=self.particles // 50)


def lacking_for(moda: Program, run: Run) -> str:
    """What this machine would need for the run, or nothing."""
    if run.peer and not importlib.util.find_spec(PEERS[run.peer].module):
        return f"the Python package {run.peer}"
    if run.ranks and not (shutil.which("mpirun") and moda.has_mpi()):
        return "mpirun and a build with MPI"
    return ""


@functools.cache
def bins_file(moda: Program, folder: Path, n: int = 200) -> Path:
    """No two bins are alike: they run from scattering to absorption, and from flat to steep."""
    path = folder / f"bins-{n}.h5"
    opacities = "--species anue --neutrino-opacity total,effective"
    moda(f"--problem merger --n {n} {opacities} --repeat 1", "--output", path)
    with h5py.File(path, "a") as file:
        total, effective = 1e-2 * file["kappa"][...]
        file["bins"] = [
            (total ** (1 - t) * effective**t) ** (0.8 + 0.4 * t)
            for t in np.linspace(0, 1, BIN_COUNT).tolist()
        ]
    return path


def measure(moda: Program, run: Run, repeat: int, scratch: Path, detailed: bool = False) -> Report:
    """The part of the run's report that is worth storing. Its time is the median of `repeat`."""
    if run.peer:
        return measure_peer(moda, run, scratch)
    if run.modelled_cores:
        return {"efficiency": predict(moda, run.options(), run.modelled_cores).efficiency}
    if run.bins:
        options = f"--bins --dataset bins --escape-mask escape --method {run.method} {run.flags}"
        source = bins_file(moda, scratch, run.n)
        report = moda(f"{options} --repeat {repeat}", "--input", source, ranks=run.ranks)
    else:
        report = moda(f"{run.options()} --repeat {repeat}", ranks=run.ranks)
    keys = KEPT_KEYS + DETAILS if detailed else KEPT_KEYS
    record = {key: report[key] for key in keys if key in report}
    return record | {"repeat": repeat}


def measure_peer(moda: Program, run: Run, scratch: Path) -> Report:
    field = scratch / "field.h5"
    moda(f"{run.options()} --repeat 1", "--output", field)
    seconds, error = PEERS[run.peer].solve(field)
    return {"seconds": seconds, "error": {"mean": error}}
