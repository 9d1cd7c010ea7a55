#!/usr/bin/python3
"""Time and error beside the tools that users would reach for, on the same fields in one run."""

import functools
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from moda_plot.results import ESCAPE_RADIUS, load, radii, relative_errors
from program import Program, parser_with_program


def fast_marching(output: Path, masked: bool = True) -> tuple[float, float]:
    """Seconds and mean error of second-order scikit-fmm on a grid of test 1 or 2.

    It is given the exact escape sphere, and if `masked`, only the cells that it needs.
    """
    import skfmm

    result = load(output)
    with h5py.File(output) as file:
        speed = 1 / np.maximum(file["kappa"][...].astype(float), 1e-12)
    width = float(result.attributes["spacing"][0])
    inside = ESCAPE_RADIUS - radii(result).astype(float)
    level_set = np.ma.MaskedArray(inside, masked & (inside < -3 * width))
    start = time.perf_counter()
    depth = skfmm.travel_time(level_set, speed, dx=width, order=2)
    seconds = time.perf_counter() - start
    result.tau = depth.filled(0) + result.attributes["tau_boundary"]
    return seconds, mean_size(relative_errors(result))


def dijkstra(output: Path) -> tuple[float, float]:
    """The same for dijkstra3d, with its 26 steps, from the escape cells around the interior.

    The cells further out get an infinite weight, so that it need not visit them.
    """
    import dijkstra3d

    result = load(output)
    width = float(result.attributes["spacing"][0])
    with h5py.File(output) as file:
        weights = file["kappa"][...] * np.float32(width)
        escapes = file["escape"][...] != 0
    # A step is at most the square root of 3 cells long.
    is_near = radii(result) < ESCAPE_RADIUS + 1.75 * width
    weights[~is_near] = np.inf
    # It works on arrays in Fortran's order, and the transpose is one without a copy.
    sources = np.argwhere((escapes & is_near).T)
    start = time.perf_counter()
    depth = dijkstra3d.distance_field(weights.T, sources)
    seconds = time.perf_counter() - start
    result.tau = np.where(escapes, 0, depth.T) + result.attributes["tau_boundary"]
    return seconds, mean_size(relative_errors(result))


def least_column(output: Path) -> tuple[float, float]:
    """The same for the least of pytreegrav's six default rays, on particles of test 1 or 2."""
    from pytreegrav import ColumnDensity

    result = load(output)
    with h5py.File(output) as file:
        inside = file["escape"][...] == 0
        masses = file["kappa"][...].astype(float) * 600**3 / len(inside)
        positions, h = file["positions"][...], file["h"][...]
    particles = [np.ascontiguousarray(values[inside], float) for values in (positions, masses, h)]
    ColumnDensity(*(values[:20000] for values in particles), parallel=True)  # it compiles itself
    start = time.perf_counter()
    columns = ColumnDensity(*particles, parallel=True)
    seconds = time.perf_counter() - start
    result.tau[inside] = columns.min(axis=1) + result.attributes["tau_boundary"]
    return seconds, mean_size(relative_errors(result))


@dataclass(frozen=True)
class Peer:
    module: str
    solve: Callable[[Path], tuple[float, float]]
    cases: tuple[str, ...]
    """The options of moda's runs that this script compares it with."""


PEERS = {
    "scikit-fmm": Peer("skfmm", fast_marching, ("--n 200 --method eikonal",)),
    "dijkstra3d": Peer("dijkstra3d", dijkstra, ("--n 200 --method shortest",)),
    "pytreegrav": Peer(
        "pytreegrav", least_column, ("--particles 1e5 --leaf-size 1", "--particles 1e6")
    ),
}


def mean_size(errors: object) -> float:
    return float(np.nanmean(np.abs(np.asarray(errors))))


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("peer", choices=list(PEERS))
    arguments = parser.parse_args()
    moda: Program = arguments.program
    peer = PEERS[arguments.peer]
    solvers = {arguments.peer: peer.solve}
    if arguments.peer == "scikit-fmm":
        whole = functools.partial(fast_marching, masked=False)
        solvers = {"scikit-fmm, whole grid": whole, "scikit-fmm, masked": fast_marching}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.h5")
        for case in (f"--problem {p} {c}" for c in peer.cases for p in ("test1", "test2")):
            report = moda(case, "--output", output)
            print(f"{case}: {report['seconds']:.3g} s, {report['error']['mean']:.2%}")
            for name, solve in solvers.items():
                try:
                    seconds, error = solve(output)
                except ImportError as missing:
                    raise SystemExit(f"{missing}; try pip install {arguments.peer}") from missing
                ratio = seconds / report["seconds"]
                print(f"  {name}: {seconds:.3g} s, {error:.2%}; {ratio:.3g} times as long")


if __name__ == "__main__":
    main()
