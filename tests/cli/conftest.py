import json
import os
import subprocess

import h5py
import numpy as np
import pytest


class Program:
    """Runs moda in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder
        self.path = os.environ["MODA"]

    def __call__(self, *arguments, **options):
        return subprocess.run(
            [self.path, *map(str, arguments)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=600,
            check=False,
            **options,
        )

    def json(self, *arguments):
        done = self(*arguments, "--json", "-")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def save(self, values, name="kappa", file="in.h5", **options):
        with h5py.File(self.folder / file, "a") as target:
            target.create_dataset(name, data=values, **options)
        return file

    def load(self, name="tau", file="out.h5"):
        with h5py.File(self.folder / file) as source:
            return source[name][...]

    def tau(self, values, *arguments, **options):
        """The depth of an array, by way of files."""
        (self.folder / "in.h5").unlink(missing_ok=True)
        self.json("--input", self.save(values, **options), "--output", "out.h5", *arguments)
        return self.load()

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
def blob():
    """A lopsided cloud of whole numbers, which every type holds exactly."""
    z, y, x = np.ogrid[:21, :26, :37]
    return np.floor(120 * np.exp(-((z - 9) ** 2 + (y - 13) ** 2 + (x - 20) ** 2 / 2) / 12))
