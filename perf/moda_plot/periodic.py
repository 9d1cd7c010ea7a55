"""Breaks a sample path where it crosses a periodic face, and comes back in at the opposite one."""

from typing import Any

import numpy as np

from moda_plot.leaves import Array, Leaves


def broken(path: Array, coordinates: Array, periods: Array) -> Array:
    """Puts a row of NaN, at which matplotlib lifts its pen, into each step of over half a period.

    The path's points have these coordinates. An axis that is not periodic has the period 0.
    """
    jumps = (periods > 0) & (abs(np.diff(coordinates, axis=0)) > periods / 2)
    return np.insert(path, np.flatnonzero(jumps.any(axis=1)) + 1, np.nan, axis=0)


def periods_of_grid(attributes: dict[str, Any], shape: tuple[int, ...]) -> Array:
    """Along x, y and z. The files of release 0.1.0 have no periodic axes."""
    lengths = attributes.get("periodic", 0) * attributes["spacing"] * np.array(shape)
    of_long_axes = lengths[np.array(shape) > 1][::-1]
    return np.pad(of_long_axes, (0, 3 - len(of_long_axes)))


def periods_of_particles(attributes: dict[str, Any]) -> Array:
    """Along x, y and z."""
    lengths = attributes.get("box_length", np.zeros(3))
    return np.pad(lengths, (0, 3 - len(lengths)))


def periods_of_mesh(attributes: dict[str, Any], leaves: Leaves) -> Array:
    """Along its own axes. The faces of a full turn meet in space, so a path does not jump there."""
    periods = np.zeros(3)
    for axis in leaves.long_axes:
        if attributes["periodic"][axis] and not leaves.is_full_turn(axis):
            periods[axis] = np.ptp(leaves.root_faces[axis])
    return periods
