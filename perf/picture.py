#!/usr/bin/python3
"""Draws a plane of a result: log tau with contours, tau = 2/3, escape paths and the error."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from results import Array, Result, load, relative_errors

MOST_POINTS = 200_000


@dataclass
class Plane:
    """Through the deepest point."""

    result: Result
    normal: int = 2
    zoom: float | None = None

    def __post_init__(self) -> None:
        result = self.result
        self.across = [axis for axis in range(3) if axis != self.normal]
        deepest = np.unravel_index(np.argmax(result.tau), result.tau.shape)
        self.chosen: Any
        self.mesh: tuple[Any, ...]
        if result.positions is None:
            self.middle = np.array([result.centres[a][deepest[2 - a]] for a in range(3)])
            self.chosen = (slice(None),) * (2 - self.normal) + (deepest[2 - self.normal],)
            self.mesh = tuple(result.centres[axis] for axis in self.across)
            if min(map(len, self.mesh)) < 2:
                raise ValueError("that plane is one cell wide")
            return
        points = result.positions
        self.middle = points[deepest]
        sides = np.ptp(points, axis=0)
        mean_spacing = (np.prod(sides[sides > 0]) / len(points)) ** (1 / max(sum(sides > 0), 1))
        h = np.full(len(points), mean_spacing) if result.h is None else result.h
        near = abs(points[:, self.normal] - self.middle[self.normal]) <= h / 2
        self.chosen = np.flatnonzero(near)[:: 1 + near.sum() // MOST_POINTS]
        flat = points[self.chosen][:, self.across]
        triangles = Triangulation(flat[:, 0], flat[:, 1])
        corners = triangles.triangles
        edges = np.linalg.norm(flat[corners] - flat[np.roll(corners, 1, axis=1)], axis=2)
        triangles.set_mask(edges.max(axis=1) > 6 * h[self.chosen][corners].max(axis=1))  # vacuum
        self.mesh = (triangles,)

    def fill(self, axes: Axes, values: Array, label: str, **look: Any) -> None:
        paint: Any = axes.pcolormesh if self.result.positions is None else axes.tripcolor
        axes.figure.colorbar(paint(*self.mesh, values, **look), ax=axes, label=label, shrink=0.8)
        axes.set(aspect="equal", xlabel="xyz"[self.across[0]], ylabel="xyz"[self.across[1]])
        axes.locator_params(nbins=5)
        if self.zoom is not None:
            x, y = self.middle[self.across]
            axes.set(xlim=(x - self.zoom, x + self.zoom), ylim=(y - self.zoom, y + self.zoom))

    def draw_depth(self, axes: Axes, paths: int = 100) -> None:
        tau = self.result.tau[self.chosen].astype(float)
        log = np.log10(np.maximum(tau, max(1e-10 * tau.max(), 1e-300)))
        self.fill(axes, log, "log\N{SUBSCRIPT ONE}\N{SUBSCRIPT ZERO} \N{GREEK SMALL LETTER TAU}")
        contour: Any = axes.contour if self.result.positions is None else axes.tricontour
        halves = np.arange(np.floor(2 * log.min()) + 1, 2 * log.max()) / 2
        if halves.size:
            contour(*self.mesh, log, halves, colors="k", linewidths=0.3, linestyles="solid")
        if tau.min() < 2 / 3 < tau.max():
            contour(*self.mesh, log, [np.log10(2 / 3)], colors="r", linestyles="solid")
        for path in self.result.paths[:paths]:
            axes.plot(*path[:, self.across].T, "w", linewidth=0.9, marker=".", markevery=[0])
        axes.set_title(self.result.title.replace("$", r"\$"), fontsize="medium")

    def draw_errors(self, axes: Axes, errors: Array) -> None:
        percent = 100 * errors[self.chosen]
        counted = abs(percent[np.isfinite(percent)])
        limit = max(np.percentile(counted, 99), 1e-3) if counted.size else 1
        self.fill(axes, percent, "Error, %", cmap="coolwarm", vmin=-limit, vmax=limit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="a file from moda --output")
    parser.add_argument("--reference", type=Path, help="a result to measure the error against")
    parser.add_argument("--normal", choices="xyz", default="z", help="the axis to look along")
    parser.add_argument("--zoom", type=float, help="the half-width around the deepest point")
    parser.add_argument("--bin", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path("tau.png"))
    arguments = parser.parse_args()
    try:
        result = load(arguments.result, arguments.bin)
        reference = load(arguments.reference, arguments.bin) if arguments.reference else None
        errors = relative_errors(result, reference)
        plane = Plane(result, "xyz".index(arguments.normal), arguments.zoom)
        panels = 1 if errors is None else 2
        figure = Figure(figsize=(6 * panels, 5), layout="constrained")
        plane.draw_depth(figure.add_subplot(1, panels, 1))
        if errors is not None:
            plane.draw_errors(figure.add_subplot(1, panels, 2), errors)
        figure.savefig(arguments.output, dpi=100)
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise SystemExit(f"cannot draw {arguments.result}: {error}") from error


if __name__ == "__main__":
    main()
