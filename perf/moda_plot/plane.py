"""Draws a plane of a result: log tau with contours, tau = 2/3, escape paths and the error."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.tri import Triangulation

from moda_plot import style
from moda_plot.results import Array, Result

# A slab with more particles than this is thinned, to keep its triangulation quick.
MOST_POINTS = 200_000
# A triangle with an edge of more smoothing lengths than this spans a vacuum, and is left blank.
LONGEST_EDGE = 6
NEUTRINOSPHERE_DEPTH = 2 / 3
ERROR_LABEL = "Error of τ (%)"
MODELS_IN_KM = ("supernova", "merger", "white-dwarfs", "collision")

# With few shades, both scales fit into the palette of a PNG.
DEPTH_COLOURS = style.in_shades("viridis", 64)
ERROR_COLOURS = style.in_shades("coolwarm", 41)


def length_unit(result: Result) -> str:
    if not result.is_generated:
        return "units of the input"
    if result.attributes["problem"] in MODELS_IN_KM:
        return "km"
    return "code units"


def smoothing_lengths(points: Array, known: Array | None) -> Array:
    """The mean distance between the particles stands in where a result has none."""
    if known is not None:
        return known
    sides = np.ptp(points, axis=0)
    sides = sides[sides > 0]
    spacing = (np.prod(sides) / len(points)) ** (1 / max(len(sides), 1))
    return np.full(len(points), spacing)


class Plane:
    """The plane through the deepest point of a result, seen along the axis `normal`.

    This cuts a uniform grid or particles. MeshPlane replaces the methods that depend on that.
    """

    centre: Array
    """Where the deepest point appears."""
    chosen: Any
    """As an index, it picks the plane's values out of a whole field."""
    mesh: tuple[Any, ...]
    """The arguments that tell matplotlib where those values lie."""

    def __init__(self, result: Result, normal: int = 2, zoom: float | None = None) -> None:
        self.result = result
        self.zoom = zoom
        self.unit = length_unit(result)
        self.normal = normal
        self.across = [axis for axis in range(3) if axis != normal]
        self.cut()

    def cut(self) -> None:
        if self.result.positions is None:
            self.cut_grid(self.normal)
        else:
            self.cut_particles(self.result.positions, self.normal)

    def cut_grid(self, normal: int) -> None:
        tau, centres = self.result.tau, self.result.centres
        # The array's axes are z, y and x, which is the reverse of the order of `centres`.
        deepest = np.unravel_index(np.argmax(tau), tau.shape)[::-1]
        self.centre = np.array([centres[axis][deepest[axis]] for axis in self.across])
        index: list[Any] = [slice(None)] * 3
        index[normal] = deepest[normal]
        self.chosen = tuple(reversed(index))
        self.mesh = tuple(centres[axis] for axis in self.across)
        if min(map(len, self.mesh)) < 2:
            raise ValueError("that plane is one cell wide")

    def cut_particles(self, points: Array, normal: int) -> None:
        """Takes the particles within half a smoothing length of the plane."""
        deepest = points[np.argmax(self.result.tau)]
        self.centre = deepest[self.across]
        h = smoothing_lengths(points, self.result.h)
        near = np.flatnonzero(abs(points[:, normal] - deepest[normal]) <= h / 2)
        self.chosen = near[:: 1 + len(near) // MOST_POINTS]
        if len(self.chosen) < 3:
            raise ValueError("fewer than three particles lie near the plane of the picture")
        flat = points[self.chosen][:, self.across]
        triangles = Triangulation(flat[:, 0], flat[:, 1])
        corners = triangles.triangles
        edges = np.linalg.norm(flat[corners] - flat[np.roll(corners, 1, axis=1)], axis=2)
        triangles.set_mask(edges.max(axis=1) > LONGEST_EDGE * h[self.chosen][corners].max(axis=1))
        self.mesh = (triangles,)

    def labels(self) -> list[str]:
        return [style.coordinate_label("xyz"[axis], self.unit) for axis in self.across]

    def aspect(self) -> str:
        return "equal"

    def projected_path(self, path: Array) -> Array:
        return path[:, self.across]

    def paint(self, axes: Axes, values: Array, **look: Any) -> Any:
        paint: Any = axes.pcolormesh if self.result.positions is None else axes.tripcolor
        return paint(*self.mesh, values, **look)

    def contour(self, axes: Axes, values: Array, levels: Array, **look: Any) -> None:
        contour: Any = axes.contour if self.result.positions is None else axes.tricontour
        contour(*self.mesh, values, levels, linestyles="solid", **look)

    def fill(self, axes: Axes, values: Array, label: str, extend: str, **look: Any) -> None:
        painted = self.paint(axes, values, **look)
        # As an inset, the colour bar is as tall as the panel whatever the panel's shape.
        bar = axes.inset_axes((1.03, 0, 0.045, 1))
        axes.figure.colorbar(painted, cax=bar, label=label, extend=extend)
        xlabel, ylabel = self.labels()
        axes.set(aspect=self.aspect(), xlabel=xlabel, ylabel=ylabel)
        axes.locator_params(nbins=5)
        axes.margins(0)
        if self.zoom is not None:
            x, y = self.centre
            axes.set(xlim=(x - self.zoom, x + self.zoom), ylim=(y - self.zoom, y + self.zoom))

    def draw_depth(self, axes: Axes, title: str, paths: int = 100) -> None:
        tau = self.result.tau[self.chosen].astype(float)
        # The scale spans ten decades at most, since tau can be 0.
        log = np.log10(np.maximum(tau, max(1e-10 * tau.max(), 1e-300)))
        self.fill(axes, log, r"Optical depth, $\log_{10}$ τ", "neither", cmap=DEPTH_COLOURS)

        half_decades = np.arange(np.floor(2 * log.min()) + 1, 2 * log.max()) / 2
        if half_decades.size:
            self.contour(axes, log, half_decades, colors="k", linewidths=0.4)
        if tau.min() < NEUTRINOSPHERE_DEPTH < tau.max():
            self.contour(axes, log, np.log10([NEUTRINOSPHERE_DEPTH]), colors="r", linewidths=2)
        for path in self.result.paths[:paths]:
            axes.plot(*self.projected_path(path).T, "w", linewidth=1.5, marker=".", markevery=[0])
        axes.set_title(title)

    def draw_errors(self, axes: Axes, errors: Array) -> None:
        percent = 100 * errors[self.chosen]
        counted = abs(percent[np.isfinite(percent)])
        # A few outliers would otherwise leave the rest of the panel in one shade.
        limit = max(np.percentile(counted, 99), 1e-3) if counted.size else 1
        scale = {"cmap": ERROR_COLOURS, "vmin": -limit, "vmax": limit}
        self.fill(axes, percent, ERROR_LABEL, "both", **scale)
