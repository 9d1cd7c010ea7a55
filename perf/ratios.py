#!/usr/bin/python3
"""Measures the speed, memory and accuracy targets. Run it on an idle machine.

Each round runs every case once, so a change in the machine's speed falls on both sides of a ratio.
A figure is the median over the rounds. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import math
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lattice_cube import solve_cube
from limits import Check, print_verdicts
from program import Program, Report, bytes_a_cell, parser_with_program
from runs import Run, bins_file, lacking_for, measure_peer

FAST_MARCHING = Run(n=200, peer="scikit-fmm")


@dataclass(frozen=True)
class Target:
    name: str
    cases: tuple[str, ...]
    figure: Callable[..., float]
    at_most: bool
    limit: float


def slower(a: Report, b: Report) -> float:
    return float(a["seconds"] / b["seconds"])


def passes(report: Report) -> float:
    return float(report["seconds"] / report["pass_seconds"])


def percent_error(report: Report) -> float:
    return float(100 * report["error"]["mean"])


def gain_from_vector_path(plain: Report, vector: Report) -> float:
    if plain["checksum"] != vector["checksum"]:
        sys.exit("the plain stages and the vector path give different checksums")
    return slower(plain, vector)


def eta(one: Report, several: Report) -> float:
    return slower(one, several) / int(several["threads"] * several["ranks"])


def larger(a: Report, b: Report) -> float:
    return float(a["peak_memory_bytes"] / b["peak_memory_bytes"])


def largest_error(report: Report) -> float:
    return float(100 * report["error"]["max"])


def added_error(report: Report) -> float:
    return float(100 * report["added_error"]["mean"])


def outer_factor(report: Report) -> float:
    return float(report["outer_factor"])


def cost_of_accuracy(report: Report) -> float:
    return float(report["accuracy"]["seconds"] / report["seconds"])


def miss_of_estimate(estimate: Report, exact: Report) -> float:
    return float(100 * abs(estimate["accuracy"]["mean"] / exact["accuracy"]["mean"] - 1))


def slower_per_cell(a: Report, b: Report) -> float:
    return slower(a, b) * float(b["cells"] / a["cells"])


def time_for_tenfold(large: Report, small: Report) -> float:
    """The sizes of meshes go in steps, so the ratio is scaled to exactly ten times the cells."""
    return 10 * slower_per_cell(large, small)


def order(coarse: Report, twice_as_fine: Report) -> float:
    return math.log2(percent_error(coarse) / percent_error(twice_as_fine))


def exponent(*reports: Report) -> float:
    cells = [math.log(report["cells"]) for report in reports]
    seconds = [math.log(report["seconds"]) for report in reports]
    return statistics.linear_regression(cells, seconds).slope


def grid_targets(lanes: int) -> list[Target]:
    test2 = "--problem test2"
    rays = "--n 200 --method local-rays --warmup 0"
    return [
        Target("mean error, test 1, 200^3, %", ("--n 200",), percent_error, True, 3.0),
        Target("mean error, test 2, 200^3, %", (f"--n 200 {test2}",), percent_error, True, 4.0),
        Target("mean error, test 1, 600^3, %", ("--n 600",), percent_error, True, 1.5),
        Target("mean error, test 2, 600^3, %", (f"--n 600 {test2}",), percent_error, True, 2.2),
        Target("bytes a cell, 600^3", (f"--n 600 {test2}",), bytes_a_cell, True, 11),
        # `--kernel scalar` selects the plain stages, and `--kernel lanes` the vector path. Users
        # choose a target by its name with `--only`, so the name must not change.
        Target(
            "scalar / lanes, 400^3",
            ("--n 400 --kernel scalar", "--n 400"),
            gain_from_vector_path,
            False,
            6 if lanes >= 16 else 4,
        ),
        Target("test 1 / one pass, 600^3", ("--n 600",), passes, True, 25),
        Target("the same, against the tuning goal", ("--n 600",), passes, True, 12),
        Target("test 2 / test 1, 600^3", (f"--n 600 {test2}", "--n 600"), slower, True, 3),
        *(
            Target(f"{p} / test 1, 400^3", (f"--n 400 --problem {p}", "--n 400"), slower, True, 2.5)
            for p in ("test2", "test3", "clumpy")
        ),
        Target("local rays / MODA, 200^3", (rays, "--n 200"), slower, False, 150),
        Target("exponent, 200^3 to 600^3", ("--n 200", "--n 400", "--n 600"), exponent, True, 1.1),
        Target("eta, 2 threads, 400^3", ("--n 400 --threads 1", "--n 400"), eta, False, 0.95),
    ]


def tree_targets() -> list[Target]:
    errors = [
        Target(f"mean error, {name}, {p}, %", (f"{case} --problem {p}",), percent_error, True, most)
        for name, case, limits in (
            ("1e5 leaves", "--particles 1e5 --leaf-size 1", (19, 27)),
            ("1e6 particles", "--particles 1e6", (13, 21)),
        )
        for p, most in zip(("test1", "test2"), limits, strict=True)
    ]
    full, tenth = "--problem collision", "--problem collision --particles 8e5"
    shortest = "--particles 1e6 --method shortest --problem"
    return [
        *errors,
        *(
            Target(f"shortest, 1e6 particles, {p}, %", (f"{shortest} {p}",), percent_error, True, 3)
            for p in ("test1", "test2")
        ),
        Target("shortest, cube, mean %", ("cube",), percent_error, True, 5),
        Target("shortest, cube, outer layer's factor", ("cube",), outer_factor, True, 2),
        Target("collision / std::sort", (full, "sort"), slower, True, 10),
        Target("bytes a particle", (full,), bytes_a_cell, True, 150),
        Target("8e6 / 8e5 particles", (full, tenth), slower, True, 13),
    ]


def mesh_targets() -> list[Target]:
    # Without the sphere of escape cells, the mesh and the grid solve the same share of their cells.
    mesh = "--escape-layer 1 --problem refined --n"
    grid = "--escape-layer 1 --kernel plain --n 200"
    large, small = f"{mesh} 240", f"{mesh} 112"
    return [
        *(
            Target(
                f"a leaf / a plain cell, {method}",
                (f"{mesh} 144 --method {method}", f"{grid} --method {method}"),
                slower_per_cell,
                True,
                3,
            )
            for method in ("moda", "shortest", "eikonal")
        ),
        Target("ten times the leaves", (large, small), time_for_tenfold, True, 13),
        Target("bytes a leaf", (large,), bytes_a_cell, True, 40),
        Target("mean error, cells of 10:1, %", ("--n 1000,100,100",), percent_error, True, 10),
    ]


def rank_targets() -> list[Target]:
    halo = "--threads 1 --decomposition halo --n"
    pair = (f"{halo} 400", f"2 ranks {halo} 400")
    eight = (f"8 ranks {halo} 600 --repeat 1", "--n 600")
    return [
        Target("eta, 2 ranks, 400^3", pair, eta, False, 0.9),
        Target("memory, 1 of 8 ranks / 1, 600^3", eight, larger, True, 0.25),
    ]


def bin_targets() -> list[Target]:
    return [
        Target("20 solves / 3 paths", ("bins", "bins --paths 3"), slower, False, 3),
        Target("added error, 3 paths, %", ("bins --paths 3",), added_error, True, 2),
    ]


def method_targets() -> list[Target]:
    chosen = []
    for problem, shortest_limit, eikonal_limit in (("test1", 1.4, 0.2), ("test2", 1.9, 0.7)):
        shortest = f"--problem {problem} --method shortest --n 200"
        coarse, fine = (f"--problem {problem} --method eikonal --n {n}" for n in (100, 200))
        chosen += [
            Target(
                f"shortest, {problem}, mean %", (shortest,), percent_error, True, shortest_limit
            ),
            Target(f"shortest, {problem}, largest %", (shortest,), largest_error, True, 7),
            Target(f"eikonal, {problem}, mean %", (fine,), percent_error, True, eikonal_limit),
            Target(f"eikonal, {problem}, order", (coarse, fine), order, False, 1.5),
        ]
    pair = ("--problem test1 --method shortest --n 200", "--n 200")
    return [*chosen, Target("shortest / MODA, 200^3", pair, slower, True, 6)]


def accuracy_targets() -> list[Target]:
    targets = []
    for problem in ("test1", "test2", "merger", "clumpy"):
        for n in (170, 400):
            estimate, exact = (
                f"--problem {problem} --n {n} --accuracy {w}" for w in ("on", "exact")
            )
            name = f"{problem}, {n}^3"
            targets += [
                Target(f"estimate / solve, {name}", (estimate,), cost_of_accuracy, True, 2),
                Target(f"its error, {name}, %", (estimate, exact), miss_of_estimate, True, 100 / 3),
            ]
    return targets


def peer_targets() -> list[Target]:
    pair = ("scikit-fmm", "--method eikonal --n 200")
    return [Target("scikit-fmm / eikonal, 200^3", pair, slower, False, 15)]


def run(moda: Program, case: str, folder: Path) -> Report:
    """Runs "scikit-fmm", "cube" or "sort", or else moda with the options in `case`.

    Before the options, "K ranks" starts moda on K ranks, and "bins" has it read `bins_file`.
    """
    if case == "scikit-fmm":
        return measure_peer(moda, FAST_MARCHING, folder)
    if case == "cube":
        return solve_cube(moda, folder)
    if case == "sort":
        return moda.beside("moda_sort_time")("")
    ranks, _, options = case.rpartition(" ranks ")
    files: tuple[str | Path, ...] = ()
    if options.startswith("bins"):
        options = f"--{options} --dataset bins --escape-mask escape"
        files = ("--input", bins_file(moda, folder))
    return moda(f"--threads 2 --repeat 2 {options}", *files, ranks=int(ranks or 0))


def main() -> int:
    parser = parser_with_program(__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="the targets whose group or name holds this")
    arguments = parser.parse_args()
    moda = arguments.program

    first = moda("--n 8")
    groups = {
        "grid": grid_targets(first["build"]["lanes"]),
        "tree": tree_targets(),
        "meshes": mesh_targets(),
        "ranks": rank_targets(),
        "bins": bin_targets(),
        "methods": method_targets(),
        "accuracy": accuracy_targets(),
        "peers": peer_targets(),
    }
    chosen = [t for name, group in groups.items() for t in group if arguments.only in name + t.name]
    if lacking := lacking_for(moda, FAST_MARCHING):
        for target in groups["peers"]:
            if target in chosen:
                print(f"{target.name}: left out, for want of {lacking}", file=sys.stderr)
                chosen.remove(target)
    if not chosen or arguments.rounds < 1:
        parser.error("there is nothing to measure")
    cases = dict.fromkeys(case for target in chosen for case in target.cases)
    with tempfile.TemporaryDirectory() as folder:
        rounds = [{c: run(moda, c, Path(folder)) for c in cases} for _ in range(arguments.rounds)]

    print(f"{first['hardware']['cpu']}, {first['backend']}, {first['build']['lanes']} lanes")
    checks = []
    for target in chosen:
        figures = [target.figure(*(reports[c] for c in target.cases)) for reports in rounds]
        checks.append(Check(target.name, figures, target.limit, target.at_most))
    return print_verdicts(checks)


if __name__ == "__main__":
    sys.exit(main())
