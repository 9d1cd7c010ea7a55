"""Reads moda's output files, and measures their errors."""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from moda_plot import periodic
from moda_plot.leaves import Array as Array
from moda_plot.leaves import Leaves

LEAST_COUNTED_DEPTH = 0.1
ESCAPE_RADIUS = 249


@dataclass
class Result:
    attributes: dict[str, Any]
    tau: Array
    """A grid has the axes z, y and x. A mesh has one value for each leaf."""
    paths: list[Array]
    """A row of NaN stands where one crosses a periodic face."""
    centres: list[Array]
    """Of a grid's cells, along x, y and z."""
    positions: Array | None = None
    h: Array | None = None
    leaves: Leaves | None = None

    @property
    def is_generated(self) -> bool:
        """Only the program's own problems have a seed. An input file may bear any name."""
        return "seed" in self.attributes

    @property
    def title(self) -> str:
        """Scripts that were written against release 0.1.0 may use this."""
        rule = ", as published" if self.attributes["paper"] else ""
        return f"{Path(self.attributes['problem']).name}: {self.attributes['method']}{rule}"


def read_paths(file: h5py.File) -> list[Array]:
    rows = file["sample_paths"][...] if "sample_paths" in file else np.empty((0, 4))
    return [rows[rows[:, 0] == number, 1:] for number in np.unique(rows[:, 0])]


def load_mesh(file: h5py.File, attributes: dict[str, Any], energy_bin: int) -> Result:
    leaves = Leaves(file)
    tau = leaves.read(file, "tau", energy_bin if attributes["bins"] else None)
    periods = periodic.periods_of_mesh(attributes, leaves)
    paths = [periodic.broken(p, leaves.in_coordinates(p), periods) for p in read_paths(file)]
    return Result(attributes, tau, paths, [], leaves=leaves)


def load(path: Path, energy_bin: int = 0) -> Result:
    with h5py.File(path) as file:
        attributes: dict[str, Any] = {
            name: value.decode() if isinstance(value, bytes) else value
            for name, value in file.attrs.items()
        }
        if not 0 <= energy_bin < max(attributes["bins"], 1):
            raise ValueError(f"there is no bin {energy_bin}")
        if "root_shape" in attributes:
            return load_mesh(file, attributes, energy_bin)
        tau = file["tau"][energy_bin if attributes["bins"] else ...]
        if "positions" in file:
            periods = periodic.periods_of_particles(attributes)
        else:
            periods = periodic.periods_of_grid(attributes, tau.shape)
        paths = [periodic.broken(path, path, periods) for path in read_paths(file)]
        if "positions" in file:
            h = file["h"][...] if "h" in file else None
            return Result(attributes, tau, paths, [], file["positions"][...], h)
    axes = zip(tau.shape, attributes["corner"], attributes["spacing"], strict=True)
    centres = [low + (np.arange(n) + 0.5) * width for n, low, width in axes if n > 1][::-1]
    centres += [np.zeros(1)] * (3 - len(centres))
    return Result(attributes, tau.reshape([len(c) for c in centres[::-1]]), paths, centres)


def exact_depth(problem: str, radius: Array) -> Array:
    """Of test 1 or 2, without the boundary's. The problem `refined` is test 1 on a mesh."""
    r = np.linspace(0, ESCAPE_RADIUS, 20001)
    if problem in ("test1", "refined"):
        depth = 150 * np.exp(-r / 30)
    else:
        erfc = np.vectorize(math.erfc)
        depth = np.zeros_like(r)
        for peak, middle, s in ((5, 0, 8000), (2, 150, 1000)):
            depth += peak * math.sqrt(math.pi * s) / 2 * erfc((r - middle) / math.sqrt(s))
    return np.asarray(np.interp(radius, r, depth - depth[-1]))


def points_of(result: Result) -> Array | None:
    """The x, y and z of each particle or leaf. A grid has its `centres` instead."""
    if result.leaves is not None:
        return result.leaves.in_space(result.leaves.centres())
    return result.positions


def radii(result: Result) -> Array:
    if (points := points_of(result)) is not None:
        return np.asarray(np.linalg.norm(points, axis=1))
    x, y, z = (centres.astype(np.float32) for centres in result.centres)
    return np.asarray(np.sqrt(z[:, None, None] ** 2 + y[:, None] ** 2 + x**2))


def interpolated(grid: Result, positions: Array) -> Array:
    """Linear in log tau."""
    places = [np.interp(positions[:, a], c, np.arange(len(c))) for a, c in enumerate(grid.centres)]
    log = np.zeros(len(positions))
    for corner in itertools.product((0, 1), repeat=3):
        cells = [np.floor(place) + up for place, up in zip(places, corner, strict=True)]
        weight = math.prod(1 - abs(c - place) for c, place in zip(cells, places, strict=True))
        x, y, z = (
            cell.astype(int) % n for cell, n in zip(cells, grid.tau.shape[::-1], strict=True)
        )
        log += weight * np.log(np.maximum(grid.tau[z, y, x], 1e-30))
    return np.asarray(np.exp(log))


def depth_of_reference(result: Result, reference: Result) -> Array:
    """At the cells, the leaves or the particles of the result."""
    if reference.leaves is not None:
        if result.leaves is None or not result.leaves.are_like(reference.leaves):
            raise ValueError("a mesh can be the reference only for a result on the same mesh")
        return reference.tau
    if reference.positions is None and (points := points_of(result)) is not None:
        return interpolated(reference, points)
    if result.tau.shape != reference.tau.shape:
        raise ValueError(f"the reference has shape {reference.tau.shape}, not {result.tau.shape}")
    return reference.tau


def relative_errors(result: Result, reference: Result | None = None) -> Array | None:
    """Against the reference, or else any exact depth. NaN where they do not count."""
    known = result.attributes
    if reference is None:
        sphere = result.is_generated and not np.any(known.get("escape_layer", 0) > 1)
        if known["problem"] not in ("test1", "test2", "refined") or not sphere:
            return None
        truth = known["tau_boundary"] + known["scale"] * exact_depth(
            known["problem"], radii(result)
        )
    else:
        truth = depth_of_reference(result, reference)
    errors = np.full(truth.shape, np.nan, np.float32)
    counted = truth > min(LEAST_COUNTED_DEPTH, truth.max() / 10)  # the white dwarfs are all thin
    np.divide(result.tau - truth, truth, out=errors, where=counted)
    return errors
