"""Solves the cases of the paper's table of tests, measures their errors, and draws them.

Where no exact depth is known, the reference is the eikonal method on a grid of the same field.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import accuracy
import numpy as np
from moda_plot import style
from moda_plot.plane import Plane
from moda_plot.results import Array, Result, load, relative_errors
from program import Program, Report
from runs import Run


@dataclass(frozen=True)
class Case:
    problem: str
    n: int
    """Cells on an axis of the grids, and of the reference."""
    methods: tuple[str, ...]
    """These run on the grid."""
    particles: int = 0
    leaf_size: int = 1
    normal: int = 2
    """The picture looks along this axis."""
    zoom: float | None = None
    """The half-width of the picture around the deepest point."""

    def runs(self) -> list[Run]:
        runs = [Run(self.problem, n=self.n, method=method) for method in self.methods]
        if self.particles:
            leaves = f"--leaf-size {self.leaf_size}"
            runs.append(Run(self.problem, particles=self.particles, flags=leaves))
        if not self.methods:
            # The picture of a model has room for the tree's other method.
            runs.append(Run(self.problem, particles=self.particles, method="shortest"))
        return runs


# Shared rays give the depths of the local rays in a fraction of the time.
MODA_AND_RAYS = ("moda", "shared-rays", "global-rays")
CASES = [
    Case("test1", 600, MODA_AND_RAYS, particles=100_000),
    Case("test2", 600, MODA_AND_RAYS, particles=100_000),
    Case("test3", 600, MODA_AND_RAYS, particles=2_000_000),
    Case("supernova", 300, ("moda", "global-rays")),
    Case("merger", 200, ("moda", "shared-rays"), normal=1),
    Case("white-dwarfs", 300, (), particles=600_000, leaf_size=12, normal=0, zoom=9_000),
    Case("collision", 400, (), particles=8_000_000, leaf_size=12, normal=1, zoom=300),
]


def run_name(run: Run) -> str:
    """It marks the run's row among those of its problem."""
    if run.particles and run.method != "moda":
        return f"tree by {run.method}, {run.particles} particles"
    if run.particles:
        return f"tree, {run.particles} particles"
    return f"{run.method}, {run.n} cells an axis"


def method_name(run: Run) -> str:
    if run.particles:
        return "Tree" if run.method == "moda" else f"Tree by {run.method}"
    return style.METHOD_NAMES[run.method]


def panel_title(run: Run, result: Result) -> str:
    if run.particles:
        return f"{method_name(run)}, {run.particles:,} particles"
    power = "²" if 1 in result.tau.shape else "³"
    return f"{method_name(run)}, {run.n}{power} cells"


def solve(moda: Program, run: Run, scratch: Path) -> tuple[Report, Result]:
    print(run, file=sys.stderr)
    output = scratch / "result.h5"
    report = moda(f"{run.options()} --repeat 1", "--output", output)
    result = load(output)
    output.unlink()  # It can take gigabytes.
    return report, result


def error_statistics(errors: Array) -> Report:
    sizes = abs(errors[np.isfinite(errors)])
    return {
        "mean": float(sizes.mean(dtype=float)),
        "p99": float(np.percentile(sizes, 99)),
        "max": float(sizes.max()),
    }


def run_case(moda: Program, case: Case, quick: bool, scratch: Path, folder: Path) -> list[Report]:
    """Returns a row for each of the case's runs, and draws their picture in `folder`."""
    runs = case.runs()
    reference_run = Run(case.problem, n=case.n, method="eikonal")
    if quick:
        runs = [run.shrunk() for run in runs]
        reference_run = reference_run.shrunk()

    reference = None
    reference_name = "exact"
    if case.problem not in accuracy.PROBLEMS:
        _, reference = solve(moda, reference_run, scratch)
        reference_name = run_name(reference_run)

    # Each run has its depth above its error.
    figure = style.new_figure(max(5.2 * len(runs), 11.5), 9)
    layout = (2, len(runs))
    figure.suptitle(style.problem_name(case.problem))

    rows = []
    for place, run in enumerate(runs, start=1):
        report, result = solve(moda, run, scratch)
        errors = relative_errors(result, reference)
        assert errors is not None
        plane = Plane(result, case.normal, case.zoom)
        plane.draw_depth(figure.add_subplot(*layout, place), panel_title(run, result))
        plane.draw_errors(figure.add_subplot(*layout, len(runs) + place), errors)
        row = {"problem": case.problem, "run": run_name(run), "reference": reference_name}
        row |= {"tau_max": report["tau_max"], "commit": report["build"]["commit"]}
        rows.append(row | error_statistics(errors))
    style.save(figure, folder / f"{case.problem}.png")
    return rows


def draw_tree_example(moda: Program, scratch: Path, folder: Path) -> None:
    """The paper's sketch of the tree: particles in a plane, about 1024 leaves, and one path."""
    run = Run("test3", particles=10_000, flags="--dim 2 --leaf-size 10")
    report, result = solve(moda, run, scratch)
    assert result.positions is not None
    figure = style.new_figure(11, 9)
    axes = figure.add_subplot()
    title = f"Test 3 in 2D: {run.particles:,} particles in {report['geometry']['leaves']:,} leaves"
    Plane(result, zoom=210).draw_depth(axes, title, paths=1)
    axes.plot(*result.positions[:, :2].T, ".", color="0.6", markersize=3, zorder=1)
    style.save(figure, folder / "tree-example.png")
