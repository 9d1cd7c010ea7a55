import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest


class Program:
    """Runs moda in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder
        self.path = os.environ["MODA"]

    def __call__(self, *arguments, ranks=0, **options):
        launcher = [os.environ["MODA_MPIEXEC"], "-n", str(ranks)] if ranks else []
        if ranks:
            arguments = ("--threads", 1, *arguments)
        return subprocess.run(
            [*launcher, self.path, *map(str, arguments)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=120 if ranks else 300,
            check=False,
            **options,
        )

    def json(self, *arguments, **options):
        done = self(*arguments, "--json", "-", **options)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def save(self, values, name="kappa", file="in.h5", **options):
        with h5py.File(self.folder / file, "a") as target:
            target.create_dataset(name, data=values, **options)
        return file

    def write(self, datasets, attributes=None, file="in.h5"):
        """Makes a file anew. The attributes are listed by the path of their group or dataset."""
        with h5py.File(self.folder / file, "w") as target:
            for name, values in datasets.items():
                target[name] = values
            for name, values in (attributes or {}).items():
                (target[name] if name in target else target.create_group(name)).attrs.update(values)
        return "--input", file

    def solve(self, *arguments, **options):
        """The depth without that of the boundary, and the warnings as one text."""
        more = ("--tau-boundary", 0, "--threads", 1, "--output", "out.h5")
        if "--accuracy" not in arguments:
            more += ("--accuracy", "off")
        warnings = self.json(*arguments, *more, **options)["warnings"]
        return self.load(), "\n".join(warnings)

    def load(self, name="tau", file="out.h5"):
        with h5py.File(self.folder / file) as source:
            return source[name][...]

    def tau(self, values, *arguments, **options):
        """The depth of an array, by way of files."""
        (self.folder / "in.h5").unlink(missing_ok=True)
        self.json("--input", self.save(values, **options), "--output", "out.h5", *arguments)
        return self.load()

    def script(self, name, *arguments):
        """Runs one of those in perf/."""
        path = Path(__file__).parents[2] / "perf" / name
        command = [sys.executable, "-B", path, *map(str, arguments)]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)

    @staticmethod
    def peak_bytes(report):
        """The peak memory of the run's device, if it had one, or else of its process."""
        return report.get("device", report)["peak_memory_bytes"]

    def refusal(self, *arguments, status=2, **options):
        """The one message of a command that must fail and leave the folder as it was."""
        before = sorted(self.folder.iterdir())
        done = self(*arguments, **options)
        assert done.returncode == status, done.stderr
        assert done.stdout == ""
        assert done.stderr.count("moda: error: ") == 1
        assert sorted(self.folder.iterdir()) == before
        return done.stderr


@pytest.fixture
def moda(tmp_path):
    return Program(tmp_path)


@pytest.fixture
def host_threads(moda):
    if moda.json("--n", 8, "--threads", 2)["threads"] == 1:
        pytest.skip("this build runs one host thread")


@pytest.fixture
def star():
    """Positions in the unit ball, and the opacity 1 - r^2, so the central depth is 2/3."""
    points = np.random.default_rng(1).uniform(-1, 1, (8000, 3)).round(6)
    points = points[np.linalg.norm(points, axis=1) < 1]
    return points, (1 - (points**2).sum(axis=1)).round(6)


@pytest.fixture
def blob():
    """A lopsided cloud of whole numbers, which every type holds exactly."""
    z, y, x = np.ogrid[:21, :26, :37]
    return np.floor(120 * np.exp(-((z - 9) ** 2 + (y - 13) ** 2 + (x - 20) ** 2 / 2) / 12))
