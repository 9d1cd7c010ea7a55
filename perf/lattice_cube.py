"""The error of `shortest` in a uniform cube of particles on a lattice, whose depth is known."""

from pathlib import Path

import h5py
import numpy as np
from program import Program, Report

EDGE = 60


def solve_cube(moda: Program, folder: Path) -> Report:
    """The mean error where the depth exceeds a tenth of its largest value, and the largest factor
    by which a particle of the outermost layer is off."""
    indices = np.indices((EDGE,) * 3).reshape(3, -1).T
    # The spacing and the opacity are 1, and the faces lie half a spacing beyond the particles.
    exact = np.minimum(indices, EDGE - 1 - indices).min(axis=1) + 0.5
    source, result = folder / "cube.h5", folder / "cube-depth.h5"
    with h5py.File(source, "w") as file:
        file["positions"] = indices.astype(float)
        file["kappa"] = np.ones(len(indices))
    moda("--method shortest --input", source, "--output", result)
    with h5py.File(result) as file:
        ratios = (file["tau"][...] - file.attrs["tau_boundary"]) / exact

    errors = np.abs(ratios[exact > exact.max() / 10] - 1)
    outer = ratios[exact < 1]
    return {"error": {"mean": errors.mean()}, "outer_factor": max(outer.max(), 1 / outer.min())}
