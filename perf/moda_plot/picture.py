"""Draws a plane of a result: log tau with contours, tau = 2/3, escape paths and the error."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.tri import Triangulation

from moda_plot import style
from moda_plot.messages import PlotError
from moda_plot.results import Array, Result, load, relative_errors

# A slab with more particles than this is thinned, to keep its triangulation quick.
MOST_POINTS = 200_000
# A triangle with an edge of more smoothing lengths than this spans a vacuum, and is left blank.
LONGEST_EDGE = 6
NEUTRINOSPHERE_DEPTH = 2 / 3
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
    """The plane through the deepest point of a result, seen along the axis `normal`."""

    middle: Array
    """The deepest point."""
    chosen: Any
    """As an index, it picks the plane's values out of a whole field."""
    mesh: tuple[Any, ...]
    """The arguments that tell matplotlib where those values lie."""

    def __init__(self, result: Result, normal: int = 2, zoom: float | None = None) -> None:
        self.result = result
        self.zoom = zoom
        self.unit = length_unit(result)
        self.across = [axis for axis in range(3) if axis != normal]
        if result.positions is None:
            self.cut_grid(normal)
        else:
            self.cut_particles(result.positions, normal)

    def cut_grid(self, normal: int) -> None:
        tau, centres = self.result.tau, self.result.centres
        # The array's axes are z, y and x, which is the reverse of the order of `centres`.
        deepest = np.unravel_index(np.argmax(tau), tau.shape)[::-1]
        self.middle = np.array([centres[axis][deepest[axis]] for axis in range(3)])
        index: list[Any] = [slice(None)] * 3
        index[normal] = deepest[normal]
        self.chosen = tuple(reversed(index))
        self.mesh = tuple(centres[axis] for axis in self.across)
        if min(map(len, self.mesh)) < 2:
            raise ValueError("that plane is one cell wide")

    def cut_particles(self, points: Array, normal: int) -> None:
        """Takes the particles within half a smoothing length of the plane."""
        self.middle = points[np.argmax(self.result.tau)]
        h = smoothing_lengths(points, self.result.h)
        near = np.flatnonzero(abs(points[:, normal] - self.middle[normal]) <= h / 2)
        self.chosen = near[:: 1 + len(near) // MOST_POINTS]
        if len(self.chosen) < 3:
            raise ValueError("fewer than three particles lie near the plane of the picture")
        flat = points[self.chosen][:, self.across]
        triangles = Triangulation(flat[:, 0], flat[:, 1])
        corners = triangles.triangles
        edges = np.linalg.norm(flat[corners] - flat[np.roll(corners, 1, axis=1)], axis=2)
        triangles.set_mask(edges.max(axis=1) > LONGEST_EDGE * h[self.chosen][corners].max(axis=1))
        self.mesh = (triangles,)

    def fill(self, axes: Axes, values: Array, label: str, extend: str, **look: Any) -> None:
        paint: Any = axes.pcolormesh if self.result.positions is None else axes.tripcolor
        painted = paint(*self.mesh, values, **look)
        # As an inset, the colour bar is as tall as the panel whatever the panel's shape.
        bar = axes.inset_axes((1.03, 0, 0.045, 1))
        axes.figure.colorbar(painted, cax=bar, label=label, extend=extend)
        xlabel, ylabel = (f"{'xyz'[axis]} ({self.unit})" for axis in self.across)
        axes.set(aspect="equal", xlabel=xlabel, ylabel=ylabel)
        axes.locator_params(nbins=5)
        axes.margins(0)
        if self.zoom is not None:
            x, y = self.middle[self.across]
            axes.set(xlim=(x - self.zoom, x + self.zoom), ylim=(y - self.zoom, y + self.zoom))

    def draw_depth(self, axes: Axes, title: str, paths: int = 100) -> None:
        tau = self.result.tau[self.chosen].astype(float)
        # The scale spans ten decades at most, since tau can be 0.
        log = np.log10(np.maximum(tau, max(1e-10 * tau.max(), 1e-300)))
        self.fill(axes, log, r"Optical depth, $\log_{10}$ τ", "neither", cmap=DEPTH_COLOURS)

        contour: Any = axes.contour if self.result.positions is None else axes.tricontour
        half_decades = np.arange(np.floor(2 * log.min()) + 1, 2 * log.max()) / 2
        if half_decades.size:
            contour(*self.mesh, log, half_decades, colors="k", linewidths=0.4, linestyles="solid")
        if tau.min() < NEUTRINOSPHERE_DEPTH < tau.max():
            level = np.log10(NEUTRINOSPHERE_DEPTH)
            contour(*self.mesh, log, [level], colors="r", linewidths=2, linestyles="solid")
        for path in self.result.paths[:paths]:
            axes.plot(*path[:, self.across].T, "w", linewidth=1.5, marker=".", markevery=[0])
        axes.set_title(title)

    def draw_errors(self, axes: Axes, errors: Array) -> None:
        percent = 100 * errors[self.chosen]
        counted = abs(percent[np.isfinite(percent)])
        # A few outliers would otherwise leave the rest of the panel in one shade.
        limit = max(np.percentile(counted, 99), 1e-3) if counted.size else 1
        scale = {"cmap": ERROR_COLOURS, "vmin": -limit, "vmax": limit}
        self.fill(axes, percent, "Error of τ (%)", "both", **scale)


def title_of(result: Result) -> str:
    known = result.attributes
    method = style.method_name(known["method"])
    title = f"{style.problem_name(known['problem'])}: {method}"
    if known["paper"]:
        title += ", the paper's rules"
    return title


@dataclass(frozen=True)
class View:
    """What the command line asks of every picture."""

    normal: str
    zoom: float | None
    unit: str | None
    energy_bin: int
    reference: Path | None


def read(path: Path, energy_bin: int) -> Result:
    try:
        return load(path, energy_bin)
    except KeyError as error:
        raise PlotError(f"{path} is not a result of moda --output: {error}") from error
    except (OSError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise PlotError(f"cannot read {path}: {cause}") from error


def draw_result(
    panel: FigureBase, result: Result, errors: Array | None, title: str, view: View
) -> None:
    plane = Plane(result, "xyz".index(view.normal), view.zoom)
    if view.unit:
        plane.unit = style.literal(view.unit)
    columns = 1 if errors is None else 2
    plane.draw_depth(panel.add_subplot(1, columns, 1), title)
    if errors is not None:
        plane.draw_errors(panel.add_subplot(1, columns, 2), errors)


def draw(files: list[tuple[Path, str | None]], view: View) -> Figure:
    """Each file comes with its label, if it has one, and gets a row."""
    reference = read(view.reference, view.energy_bin) if view.reference else None
    figure = style.new_figure(13, 5.4 * len(files))
    rows = figure.subfigures(len(files), 1, squeeze=False).flat
    for row, (path, label) in zip(rows, files, strict=True):
        result = read(path, view.energy_bin)
        title = style.literal(label) if label else title_of(result)
        try:
            errors = relative_errors(result, reference)
            draw_result(row, result, errors, title, view)
        except (ValueError, RuntimeError) as error:
            raise PlotError(f"cannot draw {path}: {error}") from error
        if errors is None and len(files) == 1:
            figure.set_size_inches(11, 9)
    return figure
