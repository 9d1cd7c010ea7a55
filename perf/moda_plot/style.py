"""The look that all plots share, and the names by which plots and tables call things."""

import io
import math
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter
from PIL import Image

PIXELS_AN_INCH = 150
INCHES_A_LINE = 0.3

# The text stays readable when a whole figure fills a slide.
matplotlib.rcParams.update(
    {
        "font.size": 15,
        "axes.titlesize": "medium",
        "figure.titlesize": "large",
        "legend.fontsize": 14,
        "legend.frameon": False,
        "lines.linewidth": 2,
        "lines.markersize": 7,
        "grid.color": "0.9",
        "axes.axisbelow": True,
        "figure.constrained_layout.w_pad": 0.12,
        "figure.constrained_layout.h_pad": 0.1,
    }
)

METHOD_NAMES = {
    "moda": "MODA",
    "local-rays": "Local rays",
    "shared-rays": "Shared rays",
    "global-rays": "Global rays",
    "shortest": "Shortest paths",
    "relax6": "Relaxation, 6 neighbours",
    "relax26": "Relaxation, 26 neighbours",
    "eikonal": "Eikonal",
}
PROBLEM_NAMES = {
    "test1": "Test 1",
    "test2": "Test 2",
    "test3": "Test 3",
    "clumpy": "Clumpy",
    "supernova": "Supernova",
    "merger": "Merger",
    "white-dwarfs": "White dwarfs",
    "collision": "Collision",
    "refined": "Refined",
}
ANGLE_LABELS = {"theta": "θ (radians)", "phi": "φ (radians)"}


def method_colour(method: str) -> str:
    """A method has the same colour in every plot."""
    if method not in METHOD_NAMES:
        return "k"
    return f"C{list(METHOD_NAMES).index(method)}"


def method_name(method: str) -> str:
    return METHOD_NAMES.get(method, literal(method))


def stage_name(stage: str) -> str:
    return stage.replace("_", " ").capitalize()


def coordinate_label(name: str, unit_of_length: str) -> str:
    return ANGLE_LABELS.get(name, f"{name} ({unit_of_length})")


def rounded(value: float) -> str:
    """Keeps three digits, or all those before the point, and never writes a large power of ten."""
    if value >= 100:
        return f"{value:.0f}"
    return f"{value:.3g}"


def problem_name(problem: str) -> str:
    """A run on a file has the file's path in place of a problem."""
    return PROBLEM_NAMES.get(problem, literal(Path(problem).name))


def literal(text: str) -> str:
    """Keeps a text from being typeset as mathematics."""
    return text.replace("$", r"\$")


def new_figure(width: float, height: float) -> Figure:
    """The size is in inches."""
    return Figure(figsize=(width, height), layout="constrained")


def label_as_decimals(axis: Axis) -> None:
    """Labels a logarithmic axis with 0.1, 1 and 10, and not with powers."""
    low, high = axis.get_view_interval()
    # A scale cannot be read from fewer than two labels, so a short axis also gets 2 and 5. On a
    # still shorter one, matplotlib would choose so many even steps that their labels overlap.
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    elif math.floor(math.log10(high)) <= math.ceil(math.log10(low)):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def in_shades(colour_map: str, count: int) -> ListedColormap:
    """One of matplotlib's colour maps, with only so many colours."""
    return ListedColormap(matplotlib.colormaps[colour_map](np.linspace(0, 1, count)))


def legend_beside(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="center left", bbox_to_anchor=(1.02, 0.5))


def legend_below(axes: Axes, columns: int = 1) -> None:
    if axes.get_legend_handles_labels()[0]:
        # The pad is in font sizes, so it clears the axis's label however tall the panel is.
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4, ncol=columns)


def add_title_and_legends(figure: Figure, title: str) -> None:
    """Puts a legend below each panel. The figure grows, so that the panels keep their height."""
    legend_lines = 0
    for axes in figure.axes:
        legend_below(axes)
        labels = axes.get_legend_handles_labels()[1]
        legend_lines = max(legend_lines, sum(label.count("\n") + 1 for label in labels))
    figure.suptitle(title)
    lines = legend_lines + title.count("\n") + 1
    figure.set_figheight(figure.get_figheight() + INCHES_A_LINE * lines)


def save(figure: Figure, path: Path) -> None:
    """The suffix chooses the format. A PNG gets a palette, which makes it several times smaller."""
    try:
        if path.suffix.lower() != ".png":
            figure.savefig(path, dpi=PIXELS_AN_INCH)
            return
        full_colour = io.BytesIO()
        figure.savefig(full_colour, format="png", dpi=PIXELS_AN_INCH)
        image = Image.open(full_colour).convert("RGB")
        image.quantize(256).save(path, optimize=True)
    except (OSError, ValueError) as error:
        raise SystemExit(f"moda-plot: error: cannot write {path}: {error}") from error
