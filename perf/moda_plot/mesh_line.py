"""Draws a mesh of one dimension, which has no plane, as a curve."""

import numpy as np
from matplotlib.axes import Axes

from moda_plot import style
from moda_plot.leaves import Array, Leaves
from moda_plot.plane import ERROR_LABEL, NEUTRINOSPHERE_DEPTH, length_unit
from moda_plot.results import Result

# A radius that spans more than this factor gets a logarithmic axis.
WIDEST_LINEAR_RADIUS = 1000


class MeshLine:
    def __init__(self, result: Result, leaves: Leaves, zoom: float | None) -> None:
        (axis,) = leaves.long_axes
        centres = leaves.centres()[axis]
        self.order = np.argsort(centres)
        self.centres = centres[self.order]
        self.tau = result.tau[self.order]
        self.name = leaves.coordinates[axis]
        self.unit = length_unit(result)
        self.zoom = zoom

    def draw_curve(self, axes: Axes, values: Array, label: str) -> None:
        axes.plot(self.centres, values)
        axes.set(xlabel=style.coordinate_label(self.name, self.unit), ylabel=label)
        axes.grid()
        if self.zoom is not None:
            middle = self.centres[np.argmax(self.tau)]
            axes.set_xlim(middle - self.zoom, middle + self.zoom)
        elif self.name in ("r", "R") and self.centres[-1] > WIDEST_LINEAR_RADIUS * self.centres[0]:
            axes.set_xscale("log")

    def draw_depth(self, axes: Axes, title: str) -> None:
        self.draw_curve(axes, self.tau, "Optical depth, τ")
        if self.tau.max() > 0:
            axes.set_yscale("log")
        if self.tau.min() < NEUTRINOSPHERE_DEPTH < self.tau.max():
            axes.axhline(NEUTRINOSPHERE_DEPTH, color="r")
        axes.set_title(title)

    def draw_errors(self, axes: Axes, errors: Array) -> None:
        self.draw_curve(axes, 100 * errors[self.order], ERROR_LABEL)
