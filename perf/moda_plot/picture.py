"""Draws a row for each result: its depth, and beside that its error if that is known."""

from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure, FigureBase

from moda_plot import style
from moda_plot.mesh_line import MeshLine
from moda_plot.mesh_plane import MeshPlane
from moda_plot.messages import PlotError
from moda_plot.plane import Plane
from moda_plot.results import Array, Result, load, relative_errors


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

    normal: str | None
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


def cut_through(result: Result, view: View) -> Plane | MeshLine:
    if result.leaves is None:
        return Plane(result, "xyz".index(view.normal or "z"), view.zoom)
    if len(result.leaves.long_axes) < 2:
        return MeshLine(result, result.leaves, view.zoom)
    return MeshPlane(result, result.leaves, view.normal, view.zoom)


def draw_result(
    panel: FigureBase, result: Result, errors: Array | None, title: str, view: View
) -> None:
    plane = cut_through(result, view)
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
